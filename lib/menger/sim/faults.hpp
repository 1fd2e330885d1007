#pragma once

#include <cstdint>

#include "menger/sim/network.hpp"

namespace menger {

struct FaultOptions {
  std::uint64_t seed = 1;
  std::uint32_t count = 3;
  /// Each fault begins within this long from now and, if it ends, lasts at most as long again.
  Duration window{200};
  /// The share of faults that never end.
  double lasting_share = 0.3;
  /// How often each kind is drawn, relative to the others.
  double link_failures = 3;
  double node_failures = 2;
  /// All links between two random sides fail at once.
  double partitions = 1;
};

/// Puts seeded faults, and their repairs, on the network's agenda.
void plan_faults(Network& network, const Topology& topology, const FaultOptions& options);

}  // namespace menger
