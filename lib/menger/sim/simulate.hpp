#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "menger/graph/topology.hpp"
#include "menger/protocols/message.hpp"
#include "menger/protocols/task.hpp"
#include "menger/runtime/query.hpp"

namespace menger {

/// A protocol message as it is sent.
struct TraceEvent {
  /// In lock-step it arrives in the next step. In async mode this is virtual time, in microseconds.
  std::uint64_t step;
  std::string_view from;
  std::string_view to;
  std::string_view link;
  const Message& message;
  /// When it arrives, counted as `step` is.
  std::uint64_t arrival = 0;
};

struct SimulateOptions {
  /// Decides the delays in async mode. The same seed replays the same run.
  std::uint64_t seed = 1;
  std::function<void(const TraceEvent&)> trace;
};

/// Runs one task on a simulated network of the topology, in which every node is the runtime that
/// mengerd uses. Throws Error if the task is unsound, names an unknown node or fails.
Completion simulate(const Topology& topology, const Task& task,
                    const SimulateOptions& options = {});

}  // namespace menger
