#pragma once

// Judges the routes of a SimulatedNetwork by the packets that its kernels deliver, against a
// textbook Dijkstra.

#include <cstdint>
#include <set>
#include <vector>

#include "simulator/simulated_network.hpp"

namespace menger::test {

/// From 1 to 100, drawn for each direction. It must not have started.
void give_uneven_costs(SimulatedNetwork& network);
/// Runs until no router has sent anything for a while. Returns false if that never comes.
bool settle(SimulatedNetwork& network, Duration patience = std::chrono::seconds(90));
std::uint64_t count_updates(const SimulatedNetwork& network);

/// What a way through drained and lossy links weighs, and then what it costs.
using Distance = std::pair<std::uint32_t, Cost>;
inline constexpr Distance unreachable{UINT32_MAX, 0};
Distance distance_over(const SimulatedNetwork& network, LinkIndex link, NodeIndex from);
/// From each node to the target, over the links that are usable and not `dead`.
std::vector<Distance> distances_to(const SimulatedNetwork& network, NodeIndex target,
                                   const std::set<LinkIndex>& dead = {},
                                   Family family = Family::ipv4);

/// Null unless the node has heard of the target's prefix.
const RouteChoice* choice_of(const SimulatedNetwork& network, NodeIndex node, NodeIndex target);
/// The link of that choice's primary.
std::optional<LinkIndex> primary_of(const SimulatedNetwork& network, NodeIndex node,
                                    NodeIndex target);

/// Pairs whose packets do not arrive at the least cost, or set out though there is no way.
std::size_t count_wrong_routes(const SimulatedNetwork& network);

struct Coverage {
  /// Pairs whose path a failure breaks, and that are still connected.
  std::uint64_t broken = 0;
  std::uint64_t delivered = 0;
};

/// Adds what becomes of the packets if these links fail, before any router knows. They follow their
/// primaries to the first dead link, so they share the fate of that node's own.
void add_failure(const SimulatedNetwork& network, const std::set<LinkIndex>& dead,
                 Coverage& coverage, bool counts_pairs = true);
/// Counts each node next to a failure once for each target.
Coverage cover_link_failures(const SimulatedNetwork& network);

}  // namespace menger::test
