#include "menger/routing/send_window.hpp"

#include <algorithm>

namespace menger {
namespace {

/// Well within what the hellos' default timers forgive.
constexpr Duration tolerated_queueing = std::chrono::milliseconds(40);
constexpr std::size_t least_window_bytes = 1024;
constexpr std::size_t most_window_bytes = std::size_t{256} << 10U;
/// An update's own time on the wire counts as delay, so it must be small beside the window.
constexpr std::size_t updates_per_window = 16;
constexpr std::size_t least_update_bytes = least_window_bytes / 2;

}  // namespace

std::size_t SendWindow::room() const {
  return flying_bytes_ < size_ ? std::max(size_ / updates_per_window, least_update_bytes) : 0;
}

void SendWindow::note_sent(std::size_t bytes, bool has_more, Instant now) {
  flights_.push_back({bytes, now, has_more});
  flying_bytes_ += bytes;
}

void SendWindow::note_acknowledged(std::size_t updates, Instant now) {
  const auto end =
      flights_.begin() + static_cast<std::ptrdiff_t>(std::min(updates, flights_.size()));
  for (auto flight = flights_.begin(); flight != end; ++flight) {
    flying_bytes_ -= flight->bytes;
    least_delay_ = std::min(least_delay_, now - flight->sent_at);
    if (now - flight->sent_at > least_delay_ + tolerated_queueing) {
      size_ -= std::min(flight->bytes / 2, size_ - least_window_bytes);
    } else if (flight->had_more) {
      // A trickle that comes through says nothing of what a burst would meet.
      size_ = std::min(size_ + flight->bytes, most_window_bytes);
    }
    // The next burst may find a longer way, or a queue that others keep full.
    if (flying_bytes_ == 0 && !flight->had_more) least_delay_ = Duration::max();
  }
  flights_.erase(flights_.begin(), end);
}

}  // namespace menger
