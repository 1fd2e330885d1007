#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "menger/base/time.hpp"

namespace menger {

struct DampingOptions {
  /// How long a link that has failed must be back before it is trusted again.
  Duration first_wait = std::chrono::seconds(2);
  /// The wait doubles with each failure up to this, and starts over when a link has held this long
  /// beyond its wait.
  Duration longest_wait = std::chrono::seconds(30);
  /// So many failures in a row bring no wait.
  std::uint32_t forgiven = 0;

  bool operator==(const DampingOptions&) const = default;
};

/// One link's record of failures.
class FlapDamper {
 public:
  /// Returns when the link will count as settled.
  Instant note_up(Instant now) { return settles_ = now + wait_; }
  Instant settles() const { return settles_; }

  void note_down(Instant now, const DampingOptions& options) {
    if (now - settles_ >= options.longest_wait) *this = {};
    if (forgiven_ < options.forgiven) {
      ++forgiven_;
    } else {
      wait_ = std::min(std::max(wait_ * 2, options.first_wait), options.longest_wait);
    }
  }

 private:
  Duration wait_{};
  Instant settles_{};
  std::uint32_t forgiven_ = 0;
};

}  // namespace menger
