// The capacitated Physarum method as Huang et al. print it: equation 18, their virtual path and
// their stopping rule. A floor under the conductivities keeps the system from going singular.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "peers.hpp"

namespace menger::bench {
namespace {

constexpr double threshold = 0.85;
constexpr double min_conductivity = 1e-9;

struct Tube {
  FlowProblem::Edge edge;  ///< Its cost is its length.
  double conductivity = 0.5;
  double flux = 0;
};

Eigen::VectorXd pressures(const FlowProblem& problem, const std::vector<Tube>& tubes,
                          double inflow) {
  Eigen::MatrixXd laplacian = Eigen::MatrixXd::Zero(problem.nodes, problem.nodes);
  for (const Tube& tube : tubes) {
    const double weight = tube.conductivity / static_cast<double>(tube.edge.cost);
    const auto [low, high] = std::minmax(tube.edge.from, tube.edge.to);
    laplacian(low, low) += weight;
    laplacian(high, high) += weight;
    laplacian(high, low) -= weight;
  }
  laplacian.row(problem.source).setZero();
  laplacian.col(problem.source).setZero();
  laplacian(problem.source, problem.source) = 1;
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factors(laplacian);
  Eigen::VectorXd supplies = Eigen::VectorXd::Zero(problem.nodes);
  supplies[problem.sink] = -inflow;
  return factors.solve(supplies);
}

/// Returns whether the fluxes settled in time.
bool settle(const FlowProblem& problem, std::vector<Tube>& tubes, double inflow,
            double max_seconds) {
  const double tolerance = problem.nodes * (problem.nodes < 400 ? 5e-5 : 1e-4);
  for (const double start = cpu_seconds(); cpu_seconds() - start < max_seconds;) {
    const Eigen::VectorXd pressure = pressures(problem, tubes, inflow);
    double change = 0;
    for (Tube& tube : tubes) {
      const double drop = pressure[tube.edge.from] - pressure[tube.edge.to];
      const double slope = (tube.edge.two_way ? std::abs(drop) : std::max(drop, 0.0)) /
                           static_cast<double>(tube.edge.cost);
      const double flux = tube.conductivity * slope;
      change += std::abs(flux - tube.flux);
      tube.flux = flux;
      const bool full = flux > threshold * tube.edge.capacity;
      tube.conductivity = std::max(
          min_conductivity, full ? tube.edge.capacity / slope : (flux + tube.conductivity) / 2);
    }
    if (change < tolerance) return true;
  }
  return false;
}

}  // namespace

FlowOutcome printed_maximum(const FlowProblem& problem, double max_seconds) {
  std::vector<Tube> tubes;
  FlowProblem::Edge bypass{problem.source, problem.sink, 0, 0, true};
  for (FlowProblem::Edge edge : problem.edges) {
    edge.cost = 1;
    tubes.push_back({edge});
    bypass.capacity += 100 * edge.capacity;
    bypass.cost += 100;
  }
  tubes.push_back({bypass});
  const bool settled = settle(problem, tubes, bypass.capacity, max_seconds);
  return {bypass.capacity - tubes.back().flux, 0, !settled};
}

FlowOutcome printed_cheapest(const FlowProblem& problem, double value, double max_seconds) {
  std::vector<Tube> tubes;
  tubes.reserve(problem.edges.size());
  for (const FlowProblem::Edge& edge : problem.edges) tubes.push_back({edge});
  FlowOutcome outcome{value, 0, !settle(problem, tubes, value, max_seconds)};
  for (const Tube& tube : tubes) outcome.cost += tube.flux * static_cast<double>(tube.edge.cost);
  return outcome;
}

}  // namespace menger::bench
