#pragma once

// Hopcroft and Tarjan's blocks, in linear time and without recursion, whichever way links lead. A
// block is a largest part that no one node's loss splits; every link is in exactly one.

#include <cstdint>
#include <vector>

#include "menger/graph/topology.hpp"

namespace menger {

struct Blocks {
  /// The nodes of each connected component.
  std::vector<std::vector<NodeIndex>> components;
  /// The links of each block. A block of one link is a bridge.
  std::vector<std::vector<LinkIndex>> links;
  std::vector<std::uint32_t> block_of_link;
};

Blocks find_blocks(const Topology& topology);

/// A link of `node` in another block than its first link. Null unless it is a cut node.
const Incidence* way_to_another_block(const Topology& topology, const Blocks& blocks,
                                      NodeIndex node);

}  // namespace menger
