#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "menger/flow/flows/network.hpp"
#include "menger/graph/union_find.hpp"

namespace menger::network_flow {

/// The edges of the greatest weight that join `trees` into a spanning forest, by Kruskal's method.
/// Edges without a positive weight are left out.
inline std::vector<std::uint32_t> join_trees(std::span<const Edge> edges,
                                             std::span<const double> weights, UnionFind trees) {
  std::vector<std::pair<double, std::uint32_t>> order;
  for (std::uint32_t index = 0; index < weights.size(); ++index) {
    if (weights[index] > 0 && trees.find(edges[index].from) != trees.find(edges[index].to))
      order.emplace_back(-weights[index], index);
  }
  std::ranges::sort(order);
  std::vector<std::uint32_t> forest;
  for (const auto& [weight, index] : order) {
    const NodeIndex from = trees.find(edges[index].from);
    const NodeIndex to = trees.find(edges[index].to);
    if (from == to) continue;
    trees.link(from, to);
    forest.push_back(index);
  }
  return forest;
}

/// The edges of a spanning forest of the greatest weight.
inline std::vector<std::uint32_t> heaviest_forest(const Network& network,
                                                  std::span<const double> weights) {
  return join_trees(network.edges, weights, UnionFind(network.node_count()));
}

}  // namespace menger::network_flow
