#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "menger/graph/answer.hpp"
#include "menger/graph/stop.hpp"
#include "menger/graph/topology.hpp"

namespace menger {

/// A path as its links, from the source on.
using Route = std::vector<LinkIndex>;

/// A question to a solver, by index.
struct PairQuery {
  NodeIndex from = 0;
  NodeIndex to = 0;
  /// Stop at this many paths; 0 asks for all there are.
  std::uint32_t count = 0;
  /// Links to do without. To avoid a node, list all its links.
  std::span<const LinkIndex> barred;
  const Stop* stop = nullptr;
};

/// What a solver finds, by index. Naming it is left to to_answer(), as that can cost more.
struct PathSet {
  NodeIndex from = 0;
  NodeIndex to = 0;
  std::vector<Route> routes;
  /// If the set is a proven maximum: for each route, the place of its hop that crosses the cut.
  std::optional<std::vector<std::uint32_t>> cut_hops;
};

/// Throws Error if the sum is too large.
Cost route_cost(const Topology& topology, NodeIndex source, std::span<const LinkIndex> route);

Answer to_answer(const Topology& topology, Disjoint disjoint, const PathSet& paths);

}  // namespace menger
