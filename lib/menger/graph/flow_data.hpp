#pragma once

// What some files say about flows and traffic, beyond a Topology. An empty vector says nothing;
// any other has an entry for each node or link.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/graph/topology.hpp"

namespace menger {

struct FlowData {
  std::optional<NodeIndex> source;
  std::optional<NodeIndex> sink;
  /// What each node puts in; negative for what it takes out.
  std::vector<double> supplies;
  /// The least flow on each link. Only a one-way link has more than 0.
  std::vector<double> lower_bounds;
};

/// The Bureau of Public Roads' delay: free_flow_time × (1 + alpha × (flow / capacity)^beta).
struct Delay {
  double free_flow_time = 0;
  double alpha = 0.15;
  double beta = 4;
  double length = 0;
  double toll = 0;
};

struct TrafficData {
  /// If empty, a link's cost is its free-flow time.
  std::vector<Delay> delays;
  /// Nodes at which trips may start or end, but which they may not pass.
  std::vector<bool> bars_through_traffic;
};

struct Demand {
  std::string from;
  std::string to;
  double volume = 0;
  /// In the file that it came from; 0 if none.
  std::uint32_t line = 0;
};

}  // namespace menger
