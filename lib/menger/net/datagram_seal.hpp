#pragma once

// A datagram is: the receiver's id for the link (8 bytes), a number that rises with each datagram
// (8 bytes), a payload, and the first 16 bytes of the HMAC-SHA-256 of all that under the receiver's
// key. Numbers go most significant byte first.

#include <optional>
#include <string>
#include <string_view>

#include "menger/net/watch_offer.hpp"

namespace menger {

std::string seal_datagram(const WatchOffer& receiver, std::uint64_t sequence,
                          std::string_view payload);

/// Not yet authenticated. Nothing if the datagram is too short.
std::optional<std::uint64_t> datagram_id(std::string_view datagram);

struct OpenedDatagram {
  std::uint64_t sequence;
  std::string_view payload;
};
/// Nothing unless it was sealed with the key.
std::optional<OpenedDatagram> open_datagram(const DatagramKey& key, std::string_view datagram);

/// With a random id and key.
WatchOffer new_watch_offer();

}  // namespace menger
