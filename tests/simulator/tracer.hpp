#pragma once

#include <optional>
#include <set>
#include <vector>

#include "simulator/model_kernel.hpp"
#include "simulator/world.hpp"

namespace menger::test {

struct Journey {
  std::vector<LinkIndex> links;
  /// Nothing if the packet is dropped or goes round in a loop.
  std::optional<NodeIndex> arrival;
  bool loops = false;
  bool is_copy = false;
  Cost cost = 0;
};

/// Follows a packet through the kernels: each way that it may take, or each of its copies. There is
/// at least one. They pass over interfaces without a carrier, as they would over the `dead` links.
std::vector<Journey> trace_packet(const World& world, NodeIndex from, const Datagram& packet,
                                  const std::set<LinkIndex>& dead);

}  // namespace menger::test
