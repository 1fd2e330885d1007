#include "menger/sim/faults.hpp"

namespace menger {
namespace {

struct Fault {
  std::vector<LinkIndex> links;
  std::optional<NodeIndex> node;
};

Fault draw_fault(const Topology& topology, const FaultOptions& options, Random& random) {
  const double draw =
      random.fraction() * (options.link_failures + options.node_failures + options.partitions);
  if (draw < options.link_failures) return {.links = {random.below(topology.link_count())}};
  if (draw < options.link_failures + options.node_failures)
    return {.node = random.below(topology.node_count())};
  std::vector<bool> side(topology.node_count());
  for (NodeIndex node = 0; node < topology.node_count(); ++node) side[node] = random.chance(0.5);
  Fault partition;
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    if (side[topology.link(link).from] != side[topology.link(link).to])
      partition.links.push_back(link);
  }
  return partition;
}

}  // namespace

void plan_faults(Network& network, const Topology& topology, const FaultOptions& options) {
  if (topology.link_count() == 0) return;
  Random random(options.seed);
  const auto some_time = [&] { return Duration(random.below(options.window.count() + 1)); };
  for (std::uint32_t i = 0; i < options.count; ++i) {
    const Fault fault = draw_fault(topology, options, random);
    const Instant begins = network.now() + some_time();
    network.at(begins, [&network, fault] {
      for (const LinkIndex link : fault.links) network.cut(link);
      if (fault.node) network.stop(*fault.node);
    });
    if (random.chance(options.lasting_share)) continue;
    network.at(begins + some_time(), [&network, fault] {
      for (const LinkIndex link : fault.links) network.heal(link);
      if (fault.node) network.start(*fault.node);
    });
  }
}

}  // namespace menger
