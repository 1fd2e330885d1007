#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "menger/net/liveness/watch_timers.hpp"

namespace menger {

/// What a fast hello says. docs/peer-protocol.md has its bytes.
struct FastHello {
  /// The sender's, by which the receiver tells when it has fallen silent.
  WatchTimers timers;
  /// The sender's clock, in microseconds that wrap around.
  std::uint32_t sent_at = 0;
  /// `sent_at` of the last hello that it heard, plus the time since.
  std::optional<std::uint32_t> echo;
  /// The number of its last probe.
  std::uint32_t probe = 0;
  /// `probe` of the last hello that it heard, and whether that probe came.
  std::uint32_t judged_probe = 0;
  bool has_probe_come = false;
  /// It loses too many hellos, so a lost probe tells nothing new.
  bool is_lossy = false;

  bool operator==(const FastHello&) const = default;
};

std::string encode_fast_hello(const FastHello& hello);
/// Nothing if it is too short, or its timers are out of range.
std::optional<FastHello> decode_fast_hello(std::string_view bytes);

}  // namespace menger
