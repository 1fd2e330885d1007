#pragma once

// Packets to and from the bytes of peer.proto. Protobuf stays behind this header.

#include <cstddef>
#include <memory>
#include <string_view>
#include <variant>

#include "menger/net/handshake.hpp"
#include "menger/net/watch_offer.hpp"
#include "menger/protection/signal.hpp"
#include "menger/runtime/frame.hpp"

namespace menger {

/// The largest packet before a connection has agreed on its link, and after.
inline constexpr std::size_t max_handshake_bytes = std::size_t{4} << 10U;
inline constexpr std::size_t max_packet_bytes = std::size_t{4} << 20U;

/// Shows that an idle link is alive.
struct Hello {};

using Packet = std::variant<Greeting, Refusal, Hello, Frame, WatchOffer, Signal>;

/// Reuses its memory from packet to packet, so one serves all links of a thread.
class Codec {
 public:
  Codec();
  ~Codec();

  // The bytes are valid until the next call, so copy them before decoding them.
  std::string_view encode(const Greeting& greeting);
  /// Cuts the reason short if it would not fit a handshake.
  std::string_view encode(const Refusal& refusal);
  std::string_view encode(Hello hello);
  std::string_view encode(const WatchOffer& offer);
  /// Cuts the reason short, so that a failure fits a datagram.
  std::string_view encode(const Signal& signal);
  /// Throws Error if the frame is larger than max_packet_bytes.
  std::string_view encode(const Frame& frame);

  /// Throws Error on bytes that are no packet, or hold a value out of range.
  Packet decode(std::string_view bytes);

 private:
  class Scratch;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace menger
