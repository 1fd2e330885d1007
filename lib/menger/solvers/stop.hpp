#pragma once

#include <chrono>
#include <functional>

namespace menger {

/// When a computation is to give up. By default, never.
struct Stop {
  using Clock = std::chrono::steady_clock;

  Clock::time_point deadline = Clock::time_point::max();
  /// Asked now and then, maybe from several threads.
  std::function<bool()> is_cancelled;

  bool is_late() const { return deadline != Clock::time_point::max() && Clock::now() >= deadline; }
  /// Throws Error, of kind cancelled or timed_out, if it is time to give up.
  void check() const;
};

}  // namespace menger
