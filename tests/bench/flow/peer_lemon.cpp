#include <lemon/network_simplex.h>
#include <lemon/preflow.h>
#include <lemon/static_graph.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "peers.hpp"

namespace menger::bench {
namespace {

using Digraph = lemon::StaticDigraph;
using Amounts = Digraph::ArcMap<std::int64_t>;

/// NetworkSimplex needs whole numbers.
constexpr double units_per_flow = 1e8;

struct Network {
  explicit Network(const FlowProblem& problem)
      : source(Digraph::node(problem.source)), sink(Digraph::node(problem.sink)) {
    std::vector<FlowProblem::Edge> arcs = problem.edges;
    for (const FlowProblem::Edge& edge : problem.edges) {
      if (edge.two_way) arcs.push_back({edge.to, edge.from, edge.capacity, edge.cost, true});
    }
    std::stable_sort(arcs.begin(), arcs.end(), [](auto a, auto b) { return a.from < b.from; });
    std::vector<std::pair<int, int>> ends(arcs.size());
    std::transform(arcs.begin(), arcs.end(), ends.begin(),
                   [](auto arc) { return std::pair(arc.from, arc.to); });
    digraph.build(problem.nodes, ends.begin(), ends.end());
    for (int arc = 0; arc < digraph.arcNum(); ++arc) {
      capacities[Digraph::arc(arc)] = std::llround(arcs[arc].capacity * units_per_flow);
      costs[Digraph::arc(arc)] = arcs[arc].cost;
    }
  }

  FlowOutcome solve(bool cheapest) const {
    lemon::Preflow<Digraph, Amounts> preflow(digraph, capacities, source, sink);
    // Menger returns each link's flow, so a maximum needs Preflow's second phase too.
    preflow.runMinCut();
    if (!cheapest) preflow.startSecondPhase();
    const double value = static_cast<double>(preflow.flowValue()) / units_per_flow;
    if (!cheapest) return {value};
    lemon::NetworkSimplex<Digraph, std::int64_t> simplex(digraph);
    simplex.upperMap(capacities).costMap(costs).stSupply(source, sink, preflow.flowValue());
    if (simplex.run() != decltype(simplex)::OPTIMAL)
      throw std::runtime_error("LEMON found no flow");
    return {value, simplex.totalCost<double>() / units_per_flow};
  }

  Digraph digraph;
  Amounts capacities{digraph};
  Amounts costs{digraph};
  Digraph::Node source;
  Digraph::Node sink;
};

}  // namespace

std::function<FlowOutcome()> lemon_flow(const FlowProblem& problem, bool cheapest) {
  return
      [network = std::make_shared<Network>(problem), cheapest] { return network->solve(cheapest); };
}

}  // namespace menger::bench
