#pragma once

#include <array>
#include <cstdint>

namespace menger {

using DatagramKey = std::array<std::uint8_t, 32>;

/// Sent over a link's connection by an end that forwards: how to send it datagrams until its next
/// offer or the connection's end.
struct WatchOffer {
  std::uint16_t port = 0;
  /// Opens each datagram, and tells the receiver which link and key it is for.
  std::uint64_t id = 0;
  DatagramKey key{};

  bool operator==(const WatchOffer&) const = default;
};

}  // namespace menger
