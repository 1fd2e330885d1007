#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace menger {

/// A link is dead when `multiplier` fast hellos in a row, `interval` apart, are missed.
struct WatchTimers {
  std::chrono::milliseconds interval{100};
  std::uint32_t multiplier = 3;

  std::chrono::milliseconds detection_time() const { return interval * multiplier; }
  bool operator==(const WatchTimers&) const = default;
};

inline constexpr std::chrono::milliseconds max_hello_interval = std::chrono::hours(1);

/// Where a link's differ from its node's.
struct OwnTimers {
  std::optional<std::chrono::milliseconds> interval;
  std::optional<std::uint32_t> multiplier;

  WatchTimers over(const WatchTimers& usual) const {
    return {interval.value_or(usual.interval), multiplier.value_or(usual.multiplier)};
  }
  bool operator==(const OwnTimers&) const = default;
};

}  // namespace menger
