#pragma once

#include <chrono>

namespace menger {

/// The runtime reads no clock: callers pass the time in, as a span since a start of their choice.
using Duration = std::chrono::microseconds;
using Instant = Duration;

}  // namespace menger
