#pragma once

#include <cstdint>

#include "menger/graph/topology.hpp"
#include "menger/protocols/task.hpp"
#include "menger/runtime/query.hpp"

namespace menger {

struct SimulateOptions {
  /// Decides the delays in async mode. The same seed replays the same run.
  std::uint64_t seed = 1;
};

/// Runs one task on a simulated network of the topology, in which every node is the runtime that
/// mengerd uses. Throws Error if the task is unsound, names an unknown node or fails.
Completion simulate(const Topology& topology, const Task& task,
                    const SimulateOptions& options = {});

}  // namespace menger
