#include "simulator/tracer.hpp"

#include <algorithm>

#include "simulator/machine.hpp"

namespace menger::test {
namespace {

class Tracer {
 public:
  Tracer(const World& world, const Datagram& packet, const std::set<LinkIndex>& dead)
      : world_(world), packet_(packet), dead_(dead) {}

  std::vector<Journey> run(NodeIndex from) && {
    route(from, "lo", {});
    return std::move(journeys_);
  }

 private:
  bool is_alive(const Machine& machine, const NextHop& hop) const {
    if (hop.interface >= first_copy_device)
      return std::ranges::count(machine.kernel.programs, hop.interface, &CopyPrograms::device) != 0;
    return machine.has_carrier(hop.interface) &&
           !dead_.contains(Plug::with_address(hop.gateway).wire);
  }

  /// Returns whether the packet gets to the plug.
  bool cross(Plug far, Journey& journey) const {
    const Wire& wire = world_.wires[far.wire];
    // A detour crosses a link once each way, and a protection that ends early may add as much.
    journey.loops = std::ranges::count(journey.links, far.wire) == 4;
    journey.links.push_back(far.wire);
    journey.cost += wire.link.cost_from(wire.node(far.far().side));
    return !journey.loops && wire.passes() && !dead_.contains(far.wire) &&
           !wire.dropped.contains(packet_.to.family) && !(journey.is_copy && wire.blocks_copies);
  }

  void route(NodeIndex node, const std::string& interface, Journey journey) {
    const Machine& machine = *world_.machines[node];
    const auto is_way = [&](const NextHop& hop) { return is_alive(machine, hop); };
    if (machine.delivers(packet_.to)) journey.arrival = node;
    const FoundRoute* found =
        journey.arrival ? nullptr : machine.kernel.route_for(packet_, interface, is_way);
    if (found == nullptr) return journeys_.push_back(std::move(journey));
    for (const NextHop& hop : found->route.next_hops) {
      if (!is_way(hop)) continue;
      Journey onward = journey;
      if (hop.interface >= first_copy_device) {
        copy(*std::ranges::find(machine.kernel.programs, hop.interface, &CopyPrograms::device),
             onward);
      } else if (const Plug far = Plug::with_address(hop.gateway); cross(far, onward)) {
        route(world_.wires[far.wire].node(far.side), interface_name(world_.interface_of(far)),
              std::move(onward));
      } else {
        journeys_.push_back(std::move(onward));
      }
    }
  }

  void copy(const CopyPrograms& programs, Journey journey) {
    journey.is_copy = true;
    const std::size_t before = journeys_.size();
    for (const EndRoute& route : programs.forwarding.routes) {
      for (std::size_t path = 0; route.to.contains(packet_.to) && path < route.labels.size();
           ++path)
        pass_on(programs, route.out[path], route.labels[path], 1, journey);
    }
    if (journeys_.size() == before) journeys_.push_back(std::move(journey));
  }

  void pass_on(const CopyPrograms& from, LinkHandle out, CopyLabel label, std::uint32_t crossed,
               Journey journey) {
    const auto way = from.ways.find(out);
    if (way == from.ways.end()) return journeys_.push_back(std::move(journey));
    const Plug far = Plug::with_address(way->second.neighbour);
    if (!cross(far, journey)) return journeys_.push_back(std::move(journey));
    for (const CopyPrograms& programs : world_.machine_at(far).kernel.programs) {
      const auto& hops = programs.forwarding.copy_hops;
      const auto hop = std::ranges::find(hops, label, &CopyHop::label);
      if (hop == hops.end() || hop->links_crossed != crossed || !programs.ways.contains(hop->in) ||
          programs.ways.at(hop->in).neighbour != way->second.own)
        continue;
      if (hop->out) return pass_on(programs, *hop->out, label, crossed + 1, std::move(journey));
      if (world_.machine_at(far).delivers(packet_.to))
        journey.arrival = world_.wires[far.wire].node(far.side);
    }
    journeys_.push_back(std::move(journey));
  }

  const World& world_;
  const Datagram& packet_;
  const std::set<LinkIndex>& dead_;
  std::vector<Journey> journeys_;
};

}  // namespace

std::vector<Journey> trace_packet(const World& world, NodeIndex from, const Datagram& packet,
                                  const std::set<LinkIndex>& dead) {
  return Tracer(world, packet, dead).run(from);
}

}  // namespace menger::test
