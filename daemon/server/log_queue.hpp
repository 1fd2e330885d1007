#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <string>

namespace menger {

/// Lines on their way to standard error, which may be a pipe that nobody reads. Only the queue's
/// own thread waits for it. That thread may never return, so a queue is never destroyed.
class LogQueue {
 public:
  /// Is told, on the queue's thread, how many lines were dropped, once there is room to say so.
  using ReportDrops = std::function<void(std::uint64_t lines)>;

  explicit LogQueue(ReportDrops report_drops);
  ~LogQueue() = delete;

  /// Drops the line if the queue is full.
  void push(std::string line);
  /// Waits until all lines are written, but not for a reader that has stopped.
  void flush();
  std::uint64_t dropped() const;

 private:
  using Clock = std::chrono::steady_clock;

  [[noreturn]] void run();

  const ReportDrops report_drops_;
  mutable std::mutex mutex_;
  std::condition_variable pushed_;
  std::condition_variable written_;
  std::deque<std::string> lines_;  // the first is being written
  std::size_t bytes_ = 0;
  Clock::time_point writing_since_;
  std::uint64_t dropped_ = 0;
  std::uint64_t reported_ = 0;
};

}  // namespace menger
