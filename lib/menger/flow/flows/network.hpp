#pragma once

// A flow problem in whole numbers and without lower bounds, as the stages of solve_flow() see it.

#include <cstdint>
#include <numeric>
#include <optional>
#include <vector>

#include "menger/flow/flow.hpp"

namespace menger::network_flow {

using Amount = std::int64_t;
/// Wide enough for any sum of costs.
__extension__ using Price = __int128;

/// The most that all capacities and supplies may add up to.
inline constexpr Amount max_total_amount = 2'000'000'000'000'000'000;

struct Edge {
  NodeIndex from = 0;
  NodeIndex to = 0;
  Amount capacity = 0;
  Cost cost = 0;
  /// Flow may also be negative, which is from `to` to `from`.
  bool two_way = false;
  /// Of negative flow, if that is not `cost`.
  std::optional<Cost> reverse_cost;

  Cost cost_back() const { return reverse_cost.value_or(cost); }
  Amount least() const { return two_way ? -capacity : 0; }
};

struct Network {
  std::vector<Edge> edges;
  /// For each node; they add up to 0.
  std::vector<Amount> supplies;

  std::uint32_t node_count() const { return static_cast<std::uint32_t>(supplies.size()); }
};

struct Ends {
  NodeIndex source = 0;
  NodeIndex sink = 0;
};

/// What the stages of one computation share: its settings and its counts.
struct Run {
  const FlowRequest& request;
  const Stop& stop;
  const ProgressSink& progress;
  /// An Amount of this much is a flow of 1 to the user.
  double amounts_per_unit = 1;

  std::uint32_t iterations = 0;
  std::uint64_t augmentations = 0;
  bool hit_limit = false;
  double gap = 0;

  void count_iteration(double new_gap, double value) {
    gap = new_gap;
    ++iterations;
    if (progress) progress({.iteration = iterations, .gap = gap, .value = value});
  }
};

/// The greatest cost that divides all costs.
inline Cost cost_step(const Network& network) {
  Cost step = 0;
  for (const Edge& edge : network.edges) {
    step = std::gcd(step, edge.cost);
    if (edge.reverse_cost) step = std::gcd(step, *edge.reverse_cost);
  }
  return step == 0 ? cost_unit : step;
}

/// What each node is left with under these flows.
inline std::vector<Amount> excesses(const Network& network, const std::vector<Amount>& flows) {
  std::vector<Amount> excess = network.supplies;
  for (std::size_t index = 0; index < flows.size(); ++index) {
    excess[network.edges[index].from] -= flows[index];
    excess[network.edges[index].to] += flows[index];
  }
  return excess;
}

}  // namespace menger::network_flow
