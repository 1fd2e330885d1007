#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "menger/graph/random.hpp"
#include "menger/graph/topology_builder.hpp"

namespace menger::bench {

/// As in Huang et al.'s paper, whose costs go up to 10. Nodes are named from "1".
inline Topology dense_graph(NodeIndex nodes, std::uint64_t seed, bool one_way = true) {
  Random random(seed);
  TopologyBuilder builder;
  for (NodeIndex node = 1; node <= nodes; ++node) builder.node(std::to_string(node));
  for (NodeIndex from = 0; from < nodes; ++from) {
    for (NodeIndex to = from + 1; to < nodes; ++to) {
      if (!random.chance(0.7)) continue;
      builder.add_link(
          {from, to, random.between(1, 10) * cost_unit, random.between(1, 10), one_way});
    }
  }
  return std::move(builder).build();
}

}  // namespace menger::bench
