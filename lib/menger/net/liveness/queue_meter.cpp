#include "menger/net/liveness/queue_meter.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

constexpr Duration delay_epoch = std::chrono::minutes(30);

/// What an idle link may add. A long way has more of it.
Duration jitter_of(Duration round_trip) { return std::chrono::milliseconds(1) + round_trip / 4; }

}  // namespace

void QueueMeter::note(Duration round_trip, Instant now) {
  if (now >= epoch_ends_) {
    former_least_ = std::exchange(least_, Duration::max());
    epoch_ends_ = now + delay_epoch;
  }
  least_ = std::min(least_, round_trip);
  const Duration base = std::min(least_, former_least_);
  delay_ = round_trip - base;
  were_late_ <<= 1;
  were_late_[0] = delay_ > jitter_of(base);
}

}  // namespace menger
