#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <utility>

#include "menger/flow/progress.hpp"

namespace menger {

/// Passes on enough iterations for a progress line and a plot: the first, and then one whenever
/// their number has grown by a twentieth or a tenth of a second has gone by.
class ProgressThrottle {
 public:
  explicit ProgressThrottle(ProgressSink sink) : sink_(std::move(sink)) {}

  void take(const Progress& progress) {
    held_ = progress;
    if (progress.iteration - sent_ > sent_ / 20 || Clock::now() >= due_) flush();
  }

  /// Passes on the latest iteration, if it was held back.
  void flush() {
    if (!held_) return;
    sink_(*held_);
    sent_ = held_->iteration;
    due_ = Clock::now() + std::chrono::milliseconds(100);
    held_.reset();
  }

 private:
  using Clock = std::chrono::steady_clock;

  ProgressSink sink_;
  std::optional<Progress> held_;
  std::uint32_t sent_ = 0;
  Clock::time_point due_;
};

}  // namespace menger
