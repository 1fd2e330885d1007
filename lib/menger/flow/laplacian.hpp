#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace menger {

/// The pressures in a network of edges, again and again as their conductances change. The pattern
/// is analysed once. This is the only part of Menger that sees Eigen.
class LaplacianSolver {
 public:
  struct Edge {
    std::uint32_t from;
    std::uint32_t to;
  };

  /// Edges may be parallel and need not connect the nodes. Pressure is 0 at `ground`, and at one
  /// node of each other component.
  LaplacianSolver(std::uint32_t nodes, std::span<const Edge> edges, std::uint32_t ground);
  LaplacianSolver(LaplacianSolver&&) noexcept;
  LaplacianSolver& operator=(LaplacianSolver&&) noexcept;
  ~LaplacianSolver();

  /// Finds the pressures at which each node's net outflow is its inflow. Conductances, one per
  /// edge, are positive. `pressures` comes in as the first guess. Returns false if rounding
  /// defeated it.
  bool solve(std::span<const double> conductances, std::span<const double> inflows,
             std::vector<double>& pressures);

 private:
  class Method;
  std::unique_ptr<Method> method_;
};

}  // namespace menger
