#pragma once

// Packets to and from the bytes of peer.proto. Protobuf stays behind this header.

#include <cstddef>
#include <memory>
#include <string_view>
#include <variant>

#include "menger/links/link_table.hpp"
#include "menger/links/return_flood.hpp"
#include "menger/net/wire/handshake.hpp"
#include "menger/net/wire/renewal.hpp"
#include "menger/net/wire/watch_offer.hpp"
#include "menger/protection/change_flood.hpp"
#include "menger/protection/signal.hpp"
#include "menger/routing/advert.hpp"
#include "menger/runtime/frame.hpp"

namespace menger {

/// The largest packet before a connection has agreed on its link, and after.
inline constexpr std::size_t max_handshake_bytes = std::size_t{4} << 10U;
inline constexpr std::size_t max_packet_bytes = std::size_t{4} << 20U;

/// Shows that an idle link is alive.
struct Hello {};

/// A packet, frame or signal of a kind that this release does not know. It is skipped.
struct Unknown {};

using Packet =
    std::variant<Greeting, Refusal, Hello, Frame, WatchOffer, Signal, EndReport, Unknown, LinkTerms,
                 ChangeNotice, RouteUpdate, RestartNotice, ReturnNotice, Renewal>;

/// Reuses its memory from packet to packet, so one serves all links of a thread.
class Codec {
 public:
  Codec();
  ~Codec();

  // The bytes are valid until the next call, so copy them before decoding them.
  // Reasons are cut short, to fit a handshake or a datagram.
  std::string_view encode(const Packet& packet);
  /// Throws Error if it is larger than max_packet_bytes.
  std::string_view encode(const Frame& frame);

  /// Throws Error on bytes that are no packet, or hold a value out of range.
  Packet decode(std::string_view bytes);

 private:
  class Scratch;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace menger
