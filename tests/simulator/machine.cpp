#include "simulator/machine.hpp"

#include <algorithm>

namespace menger::test {
namespace {

constexpr unsigned lan_interface = 2;

}  // namespace

Machine::Life::Life(World& world, Machine& machine, unsigned device)
    : hellos(world, machine),
      copies(world, machine, device),
      node(machine.name_, world.random.between<std::uint64_t>(1, UINT64_MAX / 2), machine.network,
           {}, machine, machine.dialler_) {}

Machine::Machine(World& world, NodeIndex index, std::string name)
    : world_(world), name_(std::move(name)) {
  for (LinkIndex wire = 0; wire < world.wires.size(); ++wire) {
    for (const Plug plug : {Plug{wire, 0}, Plug{wire, 1}}) {
      if (world.wires[wire].node(plug.side) == index) plugs_.push_back(plug);
    }
  }
  kernel.on_watch = [this] { inspect_soon(); };
  kernel.on_change = [this] {
    if (world_.on_change) world_.on_change();
  };
}

void Machine::start() {
  kernel.expected = {};
  life_ = std::make_unique<Life>(world_, *this, first_copy_device + lives_);
  node().handle_inspection(inspect());
  if (handover_ && !forwarding) kernel.clear();
  if (now() >= awaited_until_ || !forwarding) handover_.reset();
  if (!forwarding) return;
  if (handover_) handover_->grace = awaited_until_ - now();
  const Duration clock = now() + Duration(world_.random.between(1'000'000L, 3'600'000'000L));
  node().start_forwarding(*forwarding, {kernel, life_->copies, life_->hellos},
                          {handover_, drains, clock});
  for (const Protection& each : protections) protector().want(each);
}

void Machine::stop() {
  if (forwards()) kernel.programs.clear();
  node().shut_down();
  handover_.reset();
  kill();
}

void Machine::leave() {
  if (forwards()) {
    handover_ = forwarder().plan_handover();
    awaited_until_ = now() + handover_->grace;
    node().hand_over();
  }
  kill();
}

void Machine::kill() {
  life_.reset();
  ++lives_;
  alarm_ = never;
  meddling_.reset();
  for (const Plug plug : plugs_) ModelHellos::review(world_, plug.wire);
}

void Machine::clear() {
  kernel.clear();
  handover_.reset();
}

void Machine::reload() {
  if (!is_running()) return;
  node().reconfigure(network);
  if (!forwards() || !forwarding) return;
  node().forwarder().reconfigure(*forwarding);
  node().forwarder().set_drains(drains);
  inspect_soon();  // its addresses follow its prefixes
}

void Machine::later(Duration delay, World::Event event) {
  if (!is_running()) return;
  world_.at(now() + delay, [this, life = lives_, event = std::move(event)] {
    if (lives_ == life) event();
  });
}

// A turn takes a moment, so a node that always asks for another cannot stop the time.
void Machine::wake_at(Instant time) {
  if (time >= alarm_) return;
  alarm_ = time;
  world_.at(std::max(time, now() + Duration(1)), [this, life = lives_] {
    if (lives_ != life || now() < alarm_) return;
    alarm_ = never;
    wake_at(node().advance());
  });
}

void Machine::publish(NodeEvent event) {
  if (auto* change = std::get_if<ProtectionEvent>(&event)) events.push_back(std::move(*change));
  if (const auto* verdict = std::get_if<Verdict>(&event))
    verdicts.emplace_back(verdict->error ? verdict->error->what() : "done");
  if (const auto* line = std::get_if<LogLine>(&event); line != nullptr && on_log) on_log(*line);
}

void Machine::announce(unsigned interface, const Announcement& announcement) {
  for (const Plug plug : plugs_) {
    if (world_.interface_of(plug) != interface || !world_.wires[plug.wire].passes()) continue;
    Machine& far = world_.machine_at(plug.far());
    far.later(world_.some_delay(), [&far, plug, announcement] {
      far.node().handle_announcement(far.world_.interface_of(plug.far()),
                                     plug.address(Family::ipv6), announcement);
    });
  }
}

void Machine::ask_controller(const PathQuestion& question) {
  if (!controller) throw Error("there is no controller");
  later(world_.some_delay(), [this, question] {
    try {
      if (const auto answer = controller(question.task.request, question.task.constraints))
        node().handle_answer(question.number, {.answers = {*answer}});
    } catch (const Error& error) {
      node().handle_answer(question.number, {.error = error});
    }
  });
}

bool Machine::has_carrier(unsigned interface) const {
  return std::ranges::any_of(plugs_, [&](Plug plug) {
    return world_.interface_of(plug) == interface && world_.wires[plug.wire].has_carrier;
  });
}

bool Machine::delivers(const Prefix& address) const {
  return is_lan_up && forwarding &&
         std::ranges::any_of(forwarding->protector.prefixes,
                             [&](const Prefix& own) { return own.contains(address); });
}

void Machine::inspect_soon(const Meddling& meddling) {
  if (!is_running()) return;
  if (!meddling_) {
    meddling_.emplace();
    later(world_.some_delay(), [this] {
      Inspection found = inspect();
      found.meddling = *std::exchange(meddling_, std::nullopt);
      if (found.meddling.rules) found.meddling.rules = kernel.list_own().rules;
      node().handle_inspection(std::move(found));
    });
  }
  meddling_->routes.insert(meddling.routes.begin(), meddling.routes.end());
  if (meddling.rules) meddling_->rules.emplace();
  meddling_->is_unknown |= meddling.is_unknown;
}

void Machine::note_lost_carrier(unsigned interface) {
  if (forwards() && !has_carrier(interface))
    later(Duration(50), [this, interface] { node().forwarder().handle_lost_carrier(interface); });
}

Interfaces Machine::interfaces() const {
  std::vector<Interface> all{{lan_interface, "lan", 1500, is_lan_up}};
  std::vector<Interfaces::Address> addresses;
  for (Prefix own : forwarding ? forwarding->protector.prefixes : std::vector<Prefix>{}) {
    own.length = static_cast<std::uint8_t>(8 * own.address().size());
    if (is_lan_up || !sets_lan_down || own.family == Family::ipv4)
      addresses.push_back({lan_interface, own, own});
  }
  for (const Plug plug : plugs_) {
    const unsigned index = world_.interface_of(plug);
    if (std::ranges::count(all, index, &Interface::index) == 0)
      all.push_back(
          {index, interface_name(index), world_.wires[plug.wire].mtu, has_carrier(index)});
    for (const Family family : both_families)
      addresses.push_back({index, plug.address(family), plug.far().address(family)});
  }
  return {std::move(all), std::move(addresses)};
}

Inspection Machine::inspect() const {
  Inspection found{interfaces()};
  for (const auto& [link, attachment] : kernel.expected.attachments) {
    Outlet outlet{*found.interfaces.named(attachment.interface)};
    if (!outlet.interface.has_carrier)
      outlet.problem = Problem(Code::no_carrier, attachment.interface);
    world_.wires[Plug::with_address(attachment.next_hops.front()).wire].dropped.for_each(
        [&](Family family) {
          outlet.problems[family] = Problem(Code::text, "it is switched off");
        });
    found.outlets[link] = {attachment, std::move(outlet)};
  }
  std::vector<FoundRoute> connected;
  for (const Prefix& own : forwarding ? forwarding->protector.prefixes : std::vector<Prefix>{})
    connected.push_back({{main_table, own}, 2, {{{lan_interface}}}});
  found.host = survey_routes(connected, {kernel.expected.host}, found.interfaces);
  return found;
}

}  // namespace menger::test
