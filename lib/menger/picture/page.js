// Pan, zoom and highlighting, for every picture.
"use strict";
{
  const map = document.getElementById("map");
  const whole = map.getAttribute("viewBox");
  const view = map.viewBox.baseVal;
  const wholeWidth = view.width;

  const inMap = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

  const zoom = (factor, around = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) => {
    const ratio = Math.min(Math.max(view.width / factor, 60), 4 * wholeWidth) / view.width;
    view.x = around.x + (view.x - around.x) * ratio;
    view.y = around.y + (view.y - around.y) * ratio;
    view.width *= ratio;
    view.height *= ratio;
  };

  document.getElementById("zoom-in").onclick = () => zoom(1.5);
  document.getElementById("zoom-out").onclick = () => zoom(1 / 1.5);
  document.getElementById("fit").onclick = () => map.setAttribute("viewBox", whole);
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(Math.exp(-pixels / 500), inMap(event));
  }, { passive: false });

  let grabbed = null;
  map.onpointerdown = (event) => {
    if (!event.isPrimary || event.button !== 0) return;
    grabbed = inMap(event);
    map.setPointerCapture(event.pointerId);
  };
  map.onpointermove = (event) => {
    if (!grabbed || !event.isPrimary) return;
    const now = inMap(event);
    view.x += grabbed.x - now.x;
    view.y += grabbed.y - now.y;
  };
  map.onlostpointercapture = () => { grabbed = null; };

  // Hovering shows a layer alone, and a click keeps it so.
  const entries = [...document.querySelectorAll("#layers li")];
  const layers = entries.map((_, number) => document.getElementById(`layer${number}`));
  let kept = null;
  const highlight = (chosen) => {
    map.classList.toggle("highlighting", chosen !== null);
    entries.forEach((entry, number) => {
      entry.classList.toggle("highlighted", number === chosen);
      layers[number].classList.toggle("highlighted", number === chosen);
    });
  };
  entries.forEach((entry, number) => {
    entry.onmouseenter = entry.onfocus = layers[number].onmouseenter = () => highlight(number);
    entry.onmouseleave = entry.onblur = layers[number].onmouseleave = () => highlight(kept);
    entry.onclick = () => { kept = kept === number ? null : number; };
  });
}
