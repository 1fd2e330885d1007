#pragma once

#include <span>
#include <vector>

#include "menger/protocols/diffusion.hpp"

namespace menger {

/// Distributed Bellman-Ford from the source. When it has died down, a node knows the least cost of
/// reaching it through each of its ports. A `distance` carries that as its `cost`.
class CostWave {
 public:
  CostWave(const Site& site, Diffusion& diffusion);

  void start();
  void receive(PortIndex port, const Message& message);
  void act();

  /// Both give infinite_cost where the wave did not come.
  Cost distance() const { return distance_; }
  std::span<const Cost> through_ports() const { return through_; }

 private:
  const Site& site_;
  Diffusion& diffusion_;
  std::vector<Cost> through_;
  Cost distance_ = infinite_cost;
  bool improved_ = false;
};

}  // namespace menger
