// Plays the run that replay.cpp recorded. The page's address may end in #step=N.
"use strict";
{
  const byId = (id) => document.getElementById(id);
  const run = JSON.parse(byId("run").textContent);
  const flights = run.flights.map(([sent, arrives, link, from, to, forward, kind, role, round, branch]) =>
    ({ sent, arrives, link, from, to, forward, kind: run.kinds[kind], role: run.roles[role], round, branch }));

  // A step is the mean time on a link, which in lock-step is exactly one of the protocol's steps.
  const stepTime = flights.reduce((sum, flight) => sum + flight.arrives - flight.sent, 0) / flights.length;
  const steps = Math.ceil(flights.reduce((last, flight) => Math.max(last, flight.arrives), 0) / stepTime);
  const result = steps + 1;
  // At a whole step, its messages are halfway over their links.
  const timeAt = (position) => (position - 0.5) * stepTime;

  const maxLogLines = 60;
  const heldColour = "#1b1f23";
  const hasBranches = flights.some((flight) => flight.branch > 0);
  const searches = (flight) => flight.role === "token" || flight.role === "push-back";
  const colourOf = (flight) => run.colours[(hasBranches ? flight.branch : flight.round) % run.colours.length];

  // Each points along the x axis. Those without a fill take their branch's colour.
  const shapes = {
    "token": { d: "M-7,0a7,7 0 1,0 14,0a7,7 0 1,0-14,0", stroke: "#fff" },
    "push-back": { d: "M11,0L-8,10L-3,0L-8,-10Z", stroke: heldColour },
    "retreat": { d: "M7,0L-5,6V-6Z", fill: "#fff", stroke: "#555" },
    "confirmation": { d: "M10,0L0,10L-10,0L0,-10Z", fill: "#f0e442", stroke: heldColour },
    "notice": { d: "M-3,0a3,3 0 1,0 6,0a3,3 0 1,0-6,0", fill: "#777", stroke: "none" },
    "read-out": { d: "M-4,-4h8v8h-8Z", fill: "#fff", stroke: heldColour },
  };

  const add = (parent, tag, attributes = {}) => {
    const element = document.createElementNS(byId("map").namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return parent.appendChild(element);
  };
  const addItem = (list) => list.appendChild(document.createElement("li"));
  const addShape = (parent, role, colour, transform) =>
    add(parent, "path", { class: role, fill: colour, "stroke-width": 1.5, ...shapes[role], transform });

  const trails = add(byId("map"), "g", { id: "trails", fill: "none" });
  byId("nodes").before(trails);
  const moving = add(byId("map"), "g", { id: "moving" });

  const explain = (words, draw) => {
    const item = addItem(byId("roles"));
    draw(add(item, "svg", { width: 24, height: 24, viewBox: "-12 -12 24 24" }));
    item.append(words);
  };
  for (const role of run.roles) explain(role, (svg) => addShape(svg, role, run.colours[0], ""));
  const branchLook = (colour) => ({ class: "branch", stroke: colour, "stroke-width": 3, opacity: 0.6 });
  const heldLook = { class: "held", stroke: heldColour, "stroke-width": 5 };
  explain("a branch's links", (svg) => add(svg, "path", { d: "M-12,0H12", ...branchLook(run.colours[0]) }));
  explain("held by a path", (svg) => add(svg, "path", { d: "M-12,0H12", ...heldLook }));

  // What the run has left on the links by then, and the messages under way.
  const stateAt = (time) => {
    const start = run.starts.findLast((each) => each <= time) ?? 0;
    const looks = new Map();
    const underWay = [];
    let round = 0;
    for (const flight of flights) {
      if (flight.sent > time) break;
      if (flight.sent < start) continue;
      if (searches(flight) && flight.round > round) {
        round = flight.round;
        looks.clear();
      }
      if (flight.arrives > time) underWay.push(flight);
      else if (searches(flight)) looks.set(flight.link, branchLook(colourOf(flight)));
      else if (flight.role === "retreat" || flight.role === "confirmation") looks.delete(flight.link);
    }
    const holders = new Map();
    for (const [since, link, paths] of run.holdings) {
      if (since > start && since <= time) holders.set(link, paths);
    }
    for (const [link, paths] of holders) if (paths > 0) looks.set(link, heldLook);
    return { looks, underWay };
  };

  const drawFlight = (flight, time) => {
    const path = byId(`l${flight.link}`);
    const pointAt = (share) => path.getPointAtLength(path.getTotalLength() * (flight.forward ? share : 1 - share));
    const share = (time - flight.sent) / (flight.arrives - flight.sent);
    const [here, from, to] = [share, 0, 1].map(pointAt);
    const degrees = Math.atan2(to.y - from.y, to.x - from.x) * 180 / Math.PI;
    // Each keeps to its right, so that messages that cross can both be seen.
    addShape(moving, flight.role, colourOf(flight), `translate(${here.x} ${here.y}) rotate(${degrees}) translate(0 5)`);
  };

  const describe = (flight) => {
    const name = (node) => byId(`n${node}`).textContent;
    const words = [flight.role === "push-back" ? `${flight.kind}, pushing back` : flight.kind];
    if (flight.round > 0) words.push(`round ${flight.round}`);
    if (hasBranches && searches(flight)) words.push(`branch ${flight.branch}`);
    return `${name(flight.from)} \u2192 ${name(flight.to)}: ${words.join(", ")}`;
  };

  let position = result;
  const show = (wanted) => {
    position = wanted;
    const replaying = position < result;
    const time = timeAt(position);
    const { looks, underWay } = replaying ? stateAt(time) : { looks: [], underWay: [] };
    byId("map").classList.toggle("replaying", replaying);
    byId("step").value = Math.round(position);
    byId("position").value = replaying ? `Step ${Math.min(Math.round(position), steps)} of ${steps}` : "Result";
    for (const group of [trails, moving, byId("log")]) group.replaceChildren();
    for (const [link, look] of looks) add(trails, "path", { d: byId(`l${link}`).getAttribute("d"), ...look });
    // Notices are many and say least, so they go below the others and last in the list.
    underWay.sort((one, other) => (other.role === "notice") - (one.role === "notice"));
    for (const flight of underWay) drawFlight(flight, time);
    for (const flight of underWay.slice(-maxLogLines).reverse()) addItem(byId("log")).append(describe(flight));
    if (underWay.length > maxLogLines) addItem(byId("log")).append(`and ${underWay.length - maxLogLines} more`);
  };

  let frame = null;
  const stop = () => {
    cancelAnimationFrame(frame);
    frame = null;
    byId("play").textContent = "Play";
  };
  const jump = (step) => {
    stop();
    show(Math.min(Math.max(step, 0), result));
  };
  const glide = (goal) => {
    stop();
    byId("play").textContent = "Pause";
    let before = performance.now();
    const tick = (now) => {
      show(Math.min(position + byId("speed").value * Math.max(now - before, 0) / 1000, goal));
      before = now;
      if (position < goal) frame = requestAnimationFrame(tick);
      else stop();
    };
    frame = requestAnimationFrame(tick);
  };

  byId("play").onclick = () => {
    if (frame !== null) return jump(Math.round(position));
    if (position >= result) show(0);
    glide(result);
  };
  byId("next").onclick = () => {
    show(position >= result ? 0 : Math.ceil(position));
    glide(Math.min(position + 1, result));
  };
  byId("back").onclick = () => jump(Math.ceil(position) - 1);
  byId("step").max = result;
  byId("step").oninput = () => jump(Number(byId("step").value));
  window.onhashchange = () => jump(Number(location.hash.match(/^#step=(\d+)$/)?.[1] ?? result));

  byId("messages").hidden = false;
  byId("messages").firstChild.textContent = run.total > flights.length
    ? `The first ${flights.length} of ${run.total} messages` : `${run.total} messages`;
  window.onhashchange();
}
