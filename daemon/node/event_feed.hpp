#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "menger/graph/error.hpp"
#include "menger/node/node_host.hpp"

namespace menger {

/// A node's latest changes to protections and verdicts on wishes, for any number of readers on
/// other threads. A reader never holds the writer up; one that falls too far behind is told so.
class EventFeed {
 public:
  /// The number of the next event that a reader wants.
  using Cursor = std::uint64_t;

  void publish(NodeEvent event) {
    const std::scoped_lock lock(mutex_);
    events_.push_back(std::move(event));
    if (events_.size() > kept_events) events_.pop_front();
    ++end_;
    grown_.notify_all();
  }

  /// Readers that have caught up get an Error from now on.
  void close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    grown_.notify_all();
  }

  Cursor end() const {
    const std::scoped_lock lock(mutex_);
    return end_;
  }

  /// Waits up to `patience` for events, and moves the cursor past them.
  std::vector<NodeEvent> read(Cursor& cursor, std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    grown_.wait_for(lock, patience, [&] { return end_ != cursor || is_closed_; });
    if (end_ == cursor && is_closed_)
      throw Error(ErrorKind::unavailable, "the daemon is shutting down");
    if (end_ - cursor > events_.size())
      throw Error(ErrorKind::exhausted, "the watch fell behind and missed changes; start it again");
    const auto unread = static_cast<std::ptrdiff_t>(end_ - cursor);
    cursor = end_;
    return {events_.end() - unread, events_.end()};
  }

 private:
  static constexpr std::size_t kept_events = 1024;

  mutable std::mutex mutex_;
  std::condition_variable grown_;
  std::deque<NodeEvent> events_;
  Cursor end_ = 0;
  bool is_closed_ = false;
};

}  // namespace menger
