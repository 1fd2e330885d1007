#pragma once

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "simulator/simulated_network.hpp"

namespace menger::test {

using Ways = std::set<std::vector<std::string>>;

/// A network in which only protections carry traffic, and flapping holds no link out of searches.
class ProtectionLab : public SimulatedNetwork {
 public:
  ProtectionLab(const Topology& topology, std::uint64_t seed, SimulationOptions options = {})
      : SimulatedNetwork(topology, seed,
                         {.is_dual_stack = options.is_dual_stack, .starts = false}) {
    for (const auto& machine : world().machines)
      machine->network.timers.hold_out.forgiven = UINT32_MAX;
    if (options.starts) start();
  }

  void want(const Protection& protection) { (*this)[protection.from].protector().want(protection); }
  /// Returns the verdict, or "none" if there is none after that long.
  std::string try_out(const Protection& protection, Duration span = std::chrono::seconds(1)) {
    Machine& source = (*this)[protection.from];
    source.verdicts = {"none"};
    source.protector().try_out(protection);
    run_for(span);
    return source.verdicts.back();
  }
  ProtectionStatus status(std::string_view node = "s") const {
    return (*this)[node].forwarder().protections().statuses().at(0);
  }
  void set_prefixes(std::string_view node, std::vector<Prefix> prefixes) {
    (*this)[node].forwarding->protector.prefixes = std::move(prefixes);
    (*this)[node].reload();
  }
  void drop(std::string_view id, Families families) {
    change(link(id), [families](Wire& each) { each.dropped = families; });
  }

  /// Each way that a packet can take, as link ids. One that is lost or loops ends in "lost".
  Ways ways(std::string_view from, std::string_view to, Family family = Family::ipv4) const {
    Ways all;
    for (const Journey& journey : trace(topology().node(from), topology().node(to), family)) {
      std::vector<std::string> way;
      for (const LinkIndex each : journey.links) way.emplace_back(topology().link_id(each));
      if (!way.empty() && !journey.arrival) way.emplace_back("lost");
      if (!way.empty()) all.insert(std::move(way));
    }
    return all;
  }
  bool is_connected(Family family = Family::ipv4) const {
    const NodeIndex s = topology().node("s");
    const NodeIndex t = topology().node("t");
    return delivers(s, t, family) && delivers(t, s, family);
  }

  /// Hops, routes, rules and packet programs, at all nodes.
  std::size_t count_entries() {
    std::size_t entries = 0;
    for (const auto& machine : world().machines) {
      const ModelKernel& kernel = machine->kernel;
      entries += kernel.count_own() + machine->forwarder().protections().hop_count();
    }
    return entries;
  }
  /// By all nodes, in runs.
  std::uint64_t count_messages() {
    std::uint64_t messages = 0;
    for (const auto& machine : world().machines)
      messages += machine->node().runtime().counters().messages_sent;
    return messages;
  }
  std::uint64_t count_searches(std::string_view node = "s") const {
    return (*this)[node].node().runtime().counters().runs_started;
  }
};

}  // namespace menger::test
