#pragma once

// A datagram is: the receiver's id for the link (8 bytes), its kind (1 byte), a number that
// rises with each of that kind (7 bytes), a payload, and the first 16 bytes of the HMAC-SHA-256 of
// all that under the receiver's key. Numbers go most significant byte first.

#include <openssl/types.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "menger/net/wire/watch_offer.hpp"

namespace menger {

/// Each kind is numbered by itself, so that one may overtake another, or be lost for its size.
enum class DatagramKind : std::uint8_t {
  hello,
  probe,  ///< Padded to the size in question.
  // These cannot wait to be read.
  poll,  ///< Asks for a hello at once.
  urgent,
};
inline constexpr std::size_t datagram_kinds = 4;
inline constexpr std::size_t datagram_kind_offset = 8;
/// All but the payload.
inline constexpr std::size_t seal_bytes = 32;

/// Not yet authenticated. Nothing if the datagram is too short.
std::optional<std::uint64_t> datagram_id(std::string_view datagram);

struct OpenedDatagram {
  DatagramKind kind;
  std::uint64_t number;
  std::string_view payload;
};

/// Seals and opens the datagrams for one offer. Setting a key up costs several times as much as a
/// hello's HMAC, so it is done once.
class DatagramSeal {
 public:
  /// Throws Error if OpenSSL lacks the algorithm.
  explicit DatagramSeal(const WatchOffer& receiver);

  const WatchOffer& offer() const { return offer_; }
  std::string seal(DatagramKind kind, std::uint64_t number, std::string_view payload);
  /// Nothing unless it was sealed with this key, and is of a known kind.
  std::optional<OpenedDatagram> open(std::string_view datagram);

 private:
  std::string tag_of(std::string_view bytes);

  WatchOffer offer_;
  std::unique_ptr<EVP_MAC_CTX, void (*)(EVP_MAC_CTX*)> hmac_;
};

/// With a random id and key.
WatchOffer new_watch_offer();

}  // namespace menger
