#include "simulator/simulated_network.hpp"

#include <algorithm>

namespace menger::test {

using namespace std::chrono_literals;

SimulatedNetwork::SimulatedNetwork(const Topology& topology, std::uint64_t seed,
                                   SimulationOptions options)
    : topology_(topology), options_(options), world_(topology, seed) {
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    Machine& machine = *world_.machines.emplace_back(
        std::make_unique<Machine>(world_, node, std::string(topology.name(node))));
    // The fast hellos find any failure first, so the connections' own can be rare.
    machine.network.timers.hello = 20s;
    machine.network.timers.hold = 60s;
    ForwardingOptions& forwarding = machine.forwarding.emplace();
    forwarding.routes_all = options.routes_all;
    forwarding.protector.prefixes = {prefix_of(node)};
    if (options.is_dual_stack)
      forwarding.protector.prefixes.push_back(prefix_of(node, Family::ipv6));
  }
  if (options.starts) start();
}

Prefix SimulatedNetwork::prefix_of(NodeIndex node, Family family) {
  const auto high = static_cast<std::uint8_t>(node >> 8U);
  const auto low = static_cast<std::uint8_t>(node);
  return family == Family::ipv4 ? Prefix{family, {10, high, low}, 24}
                                : Prefix{family, {0xFD, 0, high, low}, 32};
}

void SimulatedNetwork::configure(NodeIndex node) {
  NetworkConfig& network = (*this)[node].network;
  network.links.clear();
  network.discovery.clear();
  for (const Plug plug : (*this)[node].plugs()) {
    const Link& link = wire(plug.wire).link;
    const std::string interface = interface_name(world_.interface_of(plug));
    // One end is enough.
    const Risks risks = plug.side == 0 ? topology_.risks(plug.wire) : Risks{};
    if (options_.discovers) {
      network.discovery.push_back({interface, link.cost_from(node), link.capacity, risks});
      continue;
    }
    const Prefix far = plug.far().address(Family::ipv4);
    Port port{std::string(topology_.name(link.other(node))),
              std::string(topology_.link_id(plug.wire)), link.cost_from(node)};
    if (link.one_way) port.direction = plug.side == 0 ? Direction::out : Direction::in;
    network.links.push_back({.port = port,
                             .address = Address{address_text(far), network.listen.port},
                             .capacity = link.capacity,
                             .risk_groups = risks,
                             .interface = interface,
                             .next_hops = {far, plug.far().address(Family::ipv6)}});
  }
}

void SimulatedNetwork::start() {
  for (NodeIndex node = 0; node < topology_.node_count(); ++node) {
    configure(node);
    if (!(*this)[node].is_running()) (*this)[node].start();
  }
  for (LinkIndex link = 0; link < topology_.link_count(); ++link)
    run_until([&] { return !is_usable(link) || forwards(link); }, 10s);
}

void SimulatedNetwork::change(LinkIndex link, const std::function<void(Wire&)>& edit) {
  Wire& changed = world_.wires[link];
  const Wire before = changed;
  edit(changed);
  for (const Plug plug : {Plug{link, 0}, Plug{link, 1}}) {
    Machine& machine = world_.machine_at(plug);
    const NodeIndex node = changed.node(plug.side);
    if (before.has_carrier && !changed.has_carrier)
      machine.note_lost_carrier(world_.interface_of(plug));
    if (std::tie(before.has_carrier, before.mtu, before.dropped) !=
        std::tie(changed.has_carrier, changed.mtu, changed.dropped))
      machine.inspect_soon();
    if (before.link.cost_from(node) == changed.link.cost_from(node) &&
        before.link.capacity == changed.link.capacity)
      continue;
    configure(node);
    machine.reload();
  }
  ModelHellos::review(world_, link);
  if (changed.passes()) world_.retransmit(link);
}

void SimulatedNetwork::set_link(LinkIndex link, bool is_up) {
  change(link, [is_up](Wire& each) { each.has_carrier = is_up; });
  run_for(100us);
  run_until([&] { return !is_usable(link) || forwards(link); }, 10s);
}

void SimulatedNetwork::set_cost(LinkIndex link, NodeIndex from, Cost cost) {
  change(link, [&](Wire& each) {
    each.link.reverse_cost = each.link.cost_from(each.link.to);
    (from == each.link.from ? each.link.cost : *each.link.reverse_cost) = cost;
  });
}

bool SimulatedNetwork::run_until(const std::function<bool()>& condition, Duration patience) {
  for (const Instant end = now() + patience; !condition(); run_for(1ms)) {
    if (now() >= end) return false;
  }
  return true;
}

bool SimulatedNetwork::is_usable(LinkIndex link) const {
  const Machine& from = (*this)[wire(link).link.from];
  const Machine& to = (*this)[wire(link).link.to];
  return wire(link).passes() && !wire(link).link.one_way && wire(link).dropped != all_families &&
         from.forwards() && to.forwards() && from.release == to.release;
}

const LinkView* SimulatedNetwork::view_of(Plug plug) const {
  Machine& machine = world_.machine_at(plug);
  if (!machine.forwards()) return nullptr;
  for (const auto& [link, view] : machine.forwarder().links().views()) {
    if (Plug::with_address(view.attachment.next_hops.front()).wire == plug.wire) return &view;
  }
  return nullptr;
}

bool SimulatedNetwork::forwards(LinkIndex link) const {
  return std::ranges::all_of(std::array{Plug{link, 0}, Plug{link, 1}}, [this](Plug plug) {
    const LinkView* view = view_of(plug);
    return view != nullptr && view->carried && view->hold == Hold::none;
  });
}

std::vector<Journey> SimulatedNetwork::trace(NodeIndex from, const Datagram& packet,
                                             const std::set<LinkIndex>& dead) const {
  return trace_packet(world_, from, packet, dead);
}

std::vector<Journey> SimulatedNetwork::trace(NodeIndex from, NodeIndex to, Family family) const {
  return trace(from, {prefix_of(from, family), prefix_of(to, family)});
}

bool SimulatedNetwork::delivers(NodeIndex from, NodeIndex to, Family family) const {
  const std::vector<Journey> journeys = trace(from, to, family);
  const auto arrives = [to](const Journey& each) { return each.arrival == to; };
  return journeys.front().is_copy ? std::ranges::any_of(journeys, arrives)
                                  : std::ranges::all_of(journeys, arrives);
}

}  // namespace menger::test
