#pragma once

// Lower bounds on distances from the triangle inequality, after Goldberg and Harrelson, "Computing
// the shortest path: A* search meets graph theory". They give a search its direction on grids and
// roads. Links count as two-way here, so the bounds hold whatever is barred or reversed.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <vector>

#include "menger/graph/topology.hpp"

namespace menger {

class Landmarks {
 public:
  /// Takes a shortest-path search per landmark. Gives nothing for a small world, where two
  /// searches meet before a direction could help.
  static std::optional<Landmarks> choose(const Topology& topology);

  /// At most the distance between two nodes. Across a link it changes by at most the link's cost.
  Cost bound(NodeIndex one, NodeIndex other) const {
    std::int32_t most = 0;
    for (std::size_t i = 0; i < count; ++i) {
      most = std::max(most, std::abs(rows_[one].distances[i] - rows_[other].distances[i]));
    }
    return most * unit_;
  }

 private:
  /// One cache line per node.
  static constexpr std::size_t count = 16;
  struct alignas(64) Row {
    std::array<std::int32_t, count> distances{};
  };

  Cost unit_ = 1;
  std::vector<Row> rows_;
};

}  // namespace menger
