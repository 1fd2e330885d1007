#include "menger/flow/flows/printed_flow.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "menger/flow/laplacian.hpp"
#include "menger/graph/error.hpp"

namespace menger::network_flow {
namespace {

constexpr std::uint32_t printed_iterations = 10'000;
/// Less flux than this is reported as none.
constexpr double least_flux = 1e-6;

struct EdgeState {
  LaplacianSolver::Edge ends;
  bool two_way;
  double capacity;
  double forward_length = 1;
  double backward_length = 1;
  double conductivity = 0.5;
  double flux = 0;

  /// In the direction of its last flux.
  double length() const { return flux < 0 ? backward_length : forward_length; }
};

[[noreturn]] void break_down(const Run& run) {
  throw Error(ErrorKind::not_met,
              fmt::format("the printed rule broke down in iteration {}: its equations became "
                          "singular; the corrected variant solves this problem",
                          run.iterations + 1));
}

/// Equations 1 and 18. Returns by how much the flux changed.
double adapt(EdgeState& edge, const std::vector<double>& pressures, double threshold) {
  const double drop = pressures[edge.ends.from] - pressures[edge.ends.to];
  const double before = edge.flux;
  edge.flux = edge.conductivity * (edge.two_way ? drop : std::max(drop, 0.0)) / edge.length();
  edge.conductivity = std::abs(edge.flux) <= threshold * edge.capacity
                          ? (std::abs(edge.flux) + edge.conductivity) / 2
                          : edge.capacity * edge.length() / std::abs(drop);
  return std::abs(edge.flux - before);
}

template <typename Value>
void iterate(std::vector<EdgeState>& edges, std::uint32_t nodes, Ends ends, double inflow, Run& run,
             const Value& value) {
  std::vector<LaplacianSolver::Edge> edge_ends(edges.size());
  std::ranges::transform(edges, edge_ends.begin(), &EdgeState::ends);
  LaplacianSolver solver(nodes, edge_ends, ends.source);
  std::vector<double> inflows(nodes);
  inflows[ends.source] = inflow;
  inflows[ends.sink] = -inflow;
  std::vector<double> pressures(nodes);
  std::vector<double> conductances(edges.size());
  const std::uint32_t asked = run.request.max_iterations;
  for (std::uint32_t left = asked == 0 ? printed_iterations : asked; left > 0; --left) {
    run.stop.check();
    std::ranges::transform(edges, conductances.begin(), [](const EdgeState& edge) {
      return std::max(edge.conductivity / edge.length(), std::numeric_limits<double>::min());
    });
    if (!solver.solve(conductances, inflows, pressures)) break_down(run);
    double change = 0;
    for (EdgeState& edge : edges) change += adapt(edge, pressures, run.request.threshold);
    if (!std::isfinite(change)) break_down(run);
    // This rule has no bounds on the optimum; the change in flux stands in for their gap.
    run.count_iteration(change / inflow, value());
    if (change < nodes * run.request.epsilon) return;
  }
  run.hit_limit = true;
}

}  // namespace

PrintedFlow printed_flow(const Network& network, Ends ends, FlowGoal goal, Run& run) {
  std::vector<EdgeState> fresh;
  double inflow = 0;
  for (const Edge& edge : network.edges) {
    const double capacity = static_cast<double>(edge.capacity) / run.amounts_per_unit;
    fresh.push_back({{edge.from, edge.to}, edge.two_way, capacity});
    inflow += 100 * capacity;
  }
  PrintedFlow result{.fluxes = std::vector<double>(fresh.size())};
  if (inflow == 0) return result;

  std::vector<EdgeState> edges = fresh;
  const double virtual_length = 100 * static_cast<double>(fresh.size());
  edges.push_back({{ends.source, ends.sink}, true, inflow, virtual_length, virtual_length});
  const auto value = [&] { return std::max(inflow - edges.back().flux, 0.0); };
  iterate(edges, network.node_count(), ends, inflow, run, value);
  result.value = value();
  if (result.value < network.node_count() * least_flux) return {.fluxes = result.fluxes};

  if (goal == FlowGoal::min_cost) {
    edges = fresh;
    for (std::size_t index = 0; index < edges.size(); ++index) {
      const Edge& edge = network.edges[index];
      edges[index].forward_length = static_cast<double>(edge.cost) / cost_unit;
      edges[index].backward_length = static_cast<double>(edge.cost_back()) / cost_unit;
    }
    iterate(edges, network.node_count(), ends, result.value, run, [&] {
      double cost = 0;
      for (const EdgeState& edge : edges) cost += std::abs(edge.flux) * edge.length();
      return cost;
    });
  }
  for (std::size_t index = 0; index < fresh.size(); ++index) {
    if (std::abs(edges[index].flux) > least_flux) result.fluxes[index] = edges[index].flux;
  }
  return result;
}

}  // namespace menger::network_flow
