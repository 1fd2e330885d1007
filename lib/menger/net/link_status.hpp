#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>

#include "menger/graph/enum_names.hpp"
#include "menger/net/link_config.hpp"

namespace menger {

enum class LinkState : std::uint8_t {
  down,         ///< Waiting to dial again, or to be dialled.
  connecting,   ///< Dialling.
  handshaking,  ///< Connected; waiting for the neighbour to agree on the link.
  up,
};
constexpr auto names_of(LinkState) {
  return std::to_array<std::string_view>({"down", "connecting", "handshaking", "up"});
}

/// Totals since the daemon started. Frames and bytes are those of runs, not handshakes or hellos.
struct LinkCounters {
  std::uint64_t frames_sent = 0;
  std::uint64_t frames_received = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
  std::uint64_t times_up = 0;
};

/// What a link has in common with the other links of its node.
struct Kin {
  /// The interfaces, as risks.
  Risks interfaces;
  bool has_same_neighbour = false;

  bool operator==(const Kin&) const = default;
};

struct LinkStatus {
  LinkConfig config;
  LinkState state = LinkState::down;
  /// How long the link has been up, or else how long it has not.
  std::chrono::milliseconds since_change{};
  /// Why it last went down or failed to come up; empty while it is up.
  std::string last_error;
  LinkCounters counters;
  /// The owner's LinkHandle for it.
  std::uint32_t handle = 0;
  /// While it is up: as both ends have it, with the neighbour's cost and capacity.
  Port agreed;
  Kin kin;
  /// Where its last connection led; empty if it has had none.
  std::string remote_host;
};

}  // namespace menger
