#pragma once

#include <bitset>

#include "menger/base/time.hpp"

namespace menger {

/// Tells whether a link's packets wait in a queue, in either direction, by how much longer a round
/// trip takes than the quickest of the last 30 to 60 minutes. That is long, since a link can be
/// full for long, but not for ever, since the way beneath a tunnel can change.
class QueueMeter {
 public:
  void note(Duration round_trip, Instant now);

  /// Of the last round trip.
  Duration delay() const { return delay_; }
  /// Just now, or much of the time.
  bool is_queueing() const { return were_late_[0] || were_late_[1] || were_late_.count() >= 6; }

 private:
  Duration least_ = Duration::max();
  Duration former_least_ = Duration::max();
  Instant epoch_ends_{};
  Duration delay_{};
  /// The latest first.
  std::bitset<16> were_late_;
};

}  // namespace menger
