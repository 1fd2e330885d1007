#pragma once

#include <deque>
#include <map>

#include "menger/base/time.hpp"
#include "menger/routing/route_entry.hpp"

namespace menger {

/// An entry for each source that a node has heard of, and a queue of those that await a decision.
class RouteTable {
 public:
  struct Slot {
    RouteEntry entry;
    bool is_queued = false;
    /// Since when nobody has had a route.
    Instant unused_since = never;
  };
  using Slots = std::map<RouteSource, Slot>;

  RouteTable() = default;
  RouteTable(const RouteTable&) = delete;  // its queue points into its slots
  RouteTable& operator=(const RouteTable&) = delete;

  const Slots& slots() const { return slots_; }
  /// The nearest source of the prefix that there is a route to, or null.
  const Slots::value_type* nearest(const Prefix& prefix) const;
  /// Null for a source that it has not heard of.
  const RouteChoice* choice_for(const RouteSource& source) const;

  // These queue what they change.
  RouteEntry& change(const RouteSource& source);
  void forget_link(LinkHandle link);
  void queue(const Prefix& prefix);
  void queue_all();

  bool has_work() const { return !queue_.empty(); }
  /// Takes the first from the queue. Call note_decided() when it has been decided on.
  Slots::value_type& next();
  void note_decided(Slot& slot, bool is_own, Instant now);
  /// Names the present end of the queue, which steady news would keep from ever being empty.
  std::uint64_t mark() const { return decided_ + queue_.size(); }
  bool has_passed(std::uint64_t mark) const { return decided_ >= mark; }

  /// Drops the entries that have been of no use for long, or with `never`, for any time.
  void forget_unused(Instant now);
  Instant next_timeout() const { return next_sweep_; }

 private:
  void enqueue(Slots::iterator slot);

  Slots slots_;
  std::deque<Slots::iterator> queue_;
  std::uint64_t decided_ = 0;
  Instant next_sweep_ = never;
};

}  // namespace menger
