// Tables 6 and 9 to 11 of Huang et al., with the shipped printed variant.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "dense_graph.hpp"
#include "menger/flow/flow.hpp"
#include "menger/graph/error.hpp"
#include "parts.hpp"

namespace menger::bench {
namespace {

struct GraphSet {
  std::string name;
  std::vector<Topology> graphs;
};

/// Without the runs whose equations became singular.
struct Outcomes {
  std::vector<double> iterations;  // of those that settled before their limit
  std::vector<double> value_errors;
  std::vector<double> cost_errors;
};

Outcomes solve_all(const GraphSet& set, FlowRequest request) {
  request.variant = PhysarumVariant::printed;
  Outcomes outcomes;
  for (const Topology& graph : set.graphs) {
    const FlowData ends{.source = 0, .sink = graph.node_count() - 1};
    const Flow right = solve_flow(graph, ends, {.goal = request.goal, .solver = FlowSolver::exact});
    try {
      const Flow flow = solve_flow(graph, ends, request);
      if (!flow.hit_limit) outcomes.iterations.push_back(flow.iterations);
      outcomes.value_errors.push_back(std::abs(flow.value - right.value));
      outcomes.cost_errors.push_back(std::abs(flow.cost - right.cost));
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::not_met) throw;
    }
  }
  return outcomes;
}

std::string median(std::vector<double> values, int decimals) {
  if (values.empty()) return "";
  std::ranges::sort(values);
  return fmt::format("{:.{}f}", (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2,
                     decimals);
}

void sweep_threshold(const GraphSet& set) {
  fmt::print("| {} | {} |", set.name, set.graphs.size());
  for (int tenths = 1; tenths <= 10; ++tenths) {
    const Outcomes runs = solve_all(set, {.goal = FlowGoal::max,
                                          .threshold = tenths / 10.0,
                                          .max_iterations = 1000,
                                          .epsilon = 5e-5});
    const auto right =
        std::ranges::count_if(runs.value_errors, [](double error) { return error < 0.5; });
    fmt::print(" {} / {} |", runs.iterations.size(), right);
  }
  fmt::print("\n");
}

void sweep_epsilon(const GraphSet& set) {
  for (const double epsilon : {5e-3, 1e-3, 5e-4, 1e-4, 5e-5, 1e-6}) {
    const Outcomes runs =
        solve_all(set, {.goal = FlowGoal::min_cost, .max_iterations = 2000, .epsilon = epsilon});
    fmt::print("| {} | {:.0e} | {} of {} | {} | {} | {} |\n", set.name, epsilon,
               runs.iterations.size(), set.graphs.size(), median(runs.iterations, 0),
               median(runs.value_errors, 2), median(runs.cost_errors, 2));
  }
}

GraphSet dense_graphs(NodeIndex nodes, std::uint32_t count, bool one_way) {
  GraphSet set{fmt::format("{}, {}", nodes, one_way ? "one-way" : "two-way")};
  for (std::uint64_t seed = 1; seed <= count; ++seed)
    set.graphs.push_back(dense_graph(nodes, seed, one_way));
  return set;
}

}  // namespace

void sweep_printed_variant() {
  const std::vector<GraphSet> sets{dense_graphs(100, 10, false), dense_graphs(100, 10, true),
                                   dense_graphs(300, 3, true)};
  fmt::print(
      "| Nodes | Graphs | k = 0.1 | 0.2 | 0.3 | 0.4 | 0.5 | 0.6 | 0.7 | 0.8 | 0.9 | 1 "
      "|\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const GraphSet& set : sets) sweep_threshold(set);
  fmt::print(
      "\n| Nodes | ε | Settled | Iterations | Error in flow | Error in cost "
      "|\n|---|--:|--:|--:|--:|--:|\n");
  for (const GraphSet& set : sets) sweep_epsilon(set);
}

}  // namespace menger::bench
