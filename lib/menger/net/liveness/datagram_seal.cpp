#include "menger/net/liveness/datagram_seal.hpp"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "menger/graph/error.hpp"
#include "menger/net/liveness/big_endian.hpp"

namespace menger {
namespace {

constexpr std::size_t tag_bytes = 16;
constexpr unsigned number_bits = 56;

EVP_MAC_CTX* new_hmac() {
  const std::unique_ptr<EVP_MAC, void (*)(EVP_MAC*)> algorithm(
      EVP_MAC_fetch(nullptr, "HMAC", nullptr), EVP_MAC_free);
  return algorithm ? EVP_MAC_CTX_new(algorithm.get()) : nullptr;
}

void expect_hmac(bool works) {
  if (!works) throw Error(ErrorKind::unavailable, "OpenSSL offers no HMAC-SHA-256");
}

}  // namespace

std::optional<std::uint64_t> datagram_id(std::string_view datagram) {
  if (datagram.size() < seal_bytes) return std::nullopt;
  return take_big_endian<std::uint64_t>(datagram);
}

DatagramSeal::DatagramSeal(const WatchOffer& receiver)
    : offer_(receiver), hmac_(new_hmac(), EVP_MAC_CTX_free) {
  std::string digest = "SHA256";
  const std::array settings{
      OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest.data(), 0),
      OSSL_PARAM_construct_end()};
  expect_hmac(hmac_ && EVP_MAC_init(hmac_.get(), offer_.key.data(), offer_.key.size(),
                                    settings.data()) == 1);
}

std::string DatagramSeal::seal(DatagramKind kind, std::uint64_t number, std::string_view payload) {
  std::string datagram;
  append_big_endian(datagram, offer_.id);
  append_big_endian(datagram, static_cast<std::uint64_t>(kind) << number_bits | number);
  datagram += payload;
  return datagram + tag_of(datagram);
}

std::optional<OpenedDatagram> DatagramSeal::open(std::string_view datagram) {
  if (!datagram_id(datagram)) return std::nullopt;
  std::string_view sealed = datagram.substr(0, datagram.size() - tag_bytes);
  if (CRYPTO_memcmp(tag_of(sealed).data(), datagram.data() + sealed.size(), tag_bytes) != 0)
    return std::nullopt;
  sealed.remove_prefix(datagram_kind_offset);
  const auto word = take_big_endian<std::uint64_t>(sealed);
  const std::uint64_t kind = word >> number_bits;
  if (kind >= datagram_kinds) return std::nullopt;
  return OpenedDatagram{static_cast<DatagramKind>(kind), word - (kind << number_bits), sealed};
}

std::string DatagramSeal::tag_of(std::string_view bytes) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  std::size_t size = 0;
  // Given no key, it starts over with the one that it has.
  expect_hmac(EVP_MAC_init(hmac_.get(), nullptr, 0, nullptr) == 1 &&
              EVP_MAC_update(hmac_.get(), reinterpret_cast<const unsigned char*>(bytes.data()),
                             bytes.size()) == 1 &&
              EVP_MAC_final(hmac_.get(), digest.data(), &size, digest.size()) == 1);
  return {digest.begin(), digest.begin() + tag_bytes};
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
