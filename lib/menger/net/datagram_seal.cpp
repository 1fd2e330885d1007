#include "menger/net/datagram_seal.hpp"

#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

constexpr std::size_t number_bytes = 8;
constexpr std::size_t header_bytes = 2 * number_bytes;
constexpr std::size_t tag_bytes = 16;

void append_number(std::string& bytes, std::uint64_t number) {
  for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(number >> shift);
}

std::uint64_t read_number(std::string_view bytes) {
  std::uint64_t number = 0;
  for (const char byte : bytes.substr(0, number_bytes))
    number = number << 8U | static_cast<std::uint8_t>(byte);
  return number;
}

std::string tag_of(const DatagramKey& key, std::string_view bytes) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  if (HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()),
           reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data(),
           nullptr) == nullptr) {
    throw Error(ErrorKind::unavailable, "OpenSSL offers no HMAC-SHA-256");
  }
  return {digest.begin(), digest.begin() + tag_bytes};
}

}  // namespace

std::string seal_datagram(const WatchOffer& receiver, std::uint64_t sequence,
                          std::string_view payload) {
  std::string datagram;
  append_number(datagram, receiver.id);
  append_number(datagram, sequence);
  datagram += payload;
  return datagram + tag_of(receiver.key, datagram);
}

std::optional<std::uint64_t> datagram_id(std::string_view datagram) {
  if (datagram.size() < header_bytes + tag_bytes) return std::nullopt;
  return read_number(datagram);
}

std::optional<OpenedDatagram> open_datagram(const DatagramKey& key, std::string_view datagram) {
  if (!datagram_id(datagram)) return std::nullopt;
  const std::string_view sealed = datagram.substr(0, datagram.size() - tag_bytes);
  if (CRYPTO_memcmp(tag_of(key, sealed).data(), datagram.data() + sealed.size(), tag_bytes) != 0)
    return std::nullopt;
  return OpenedDatagram{read_number(sealed.substr(number_bytes)), sealed.substr(header_bytes)};
}

WatchOffer new_watch_offer() {
  WatchOffer offer;
  if (RAND_bytes(offer.key.data(), static_cast<int>(offer.key.size())) != 1 ||
      RAND_bytes(reinterpret_cast<unsigned char*>(&offer.id), sizeof offer.id) != 1) {
    throw Error(ErrorKind::unavailable, "OpenSSL has no random numbers");
  }
  return offer;
}

}  // namespace menger
