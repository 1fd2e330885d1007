#pragma once

// The solvers that flows are measured against. This header is C++17, as LEMON's must be.

#include <cstdint>
#include <ctime>
#include <functional>
#include <vector>

namespace menger::bench {

inline double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

struct FlowProblem {
  struct Edge {
    int from;
    int to;
    double capacity;
    std::int64_t cost;
    bool two_way;
  };
  int nodes = 0;
  int source = 0;
  int sink = 0;
  std::vector<Edge> edges;
};

struct FlowOutcome {
  double value = 0;
  double cost = 0;
  /// Whether the time ran out first.
  bool capped = false;
};

/// Preflow, then NetworkSimplex if `cheapest`. The result owns a loaded copy of the graph.
std::function<FlowOutcome()> lemon_flow(const FlowProblem& problem, bool cheapest);

/// Algorithm 1 of Huang et al., and the second stage of their algorithm 2, with dense solves.
FlowOutcome printed_maximum(const FlowProblem& problem, double max_seconds);
FlowOutcome printed_cheapest(const FlowProblem& problem, double value, double max_seconds);

}  // namespace menger::bench
