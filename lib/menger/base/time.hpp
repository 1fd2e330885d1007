#pragma once

#include <chrono>

namespace menger {

/// Logic reads no clock: callers pass the time in, as a span since a start of their choice.
using Duration = std::chrono::microseconds;
using Instant = Duration;

inline constexpr Instant never = Instant::max();

}  // namespace menger
