#pragma once

#include <cstdint>
#include <functional>

namespace menger {

/// How far an iteration has come.
struct Progress {
  /// Counts from 1, through all stages of a computation.
  std::uint32_t iteration = 0;
  /// The relative distance between the bounds on the optimum.
  double gap = 0;
  /// The flow, cost or objective so far.
  double value = 0;
};

/// Called after every iteration, on the caller's thread. It may be empty.
using ProgressSink = std::function<void(const Progress&)>;

}  // namespace menger
