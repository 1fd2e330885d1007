#include "menger/base/prefix.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

int socket_family(Family family) { return family == Family::ipv4 ? AF_INET : AF_INET6; }

Prefix truncated(Prefix prefix, std::uint8_t length) {
  prefix.length = length;
  for (std::size_t bit = length; bit < prefix.bytes.size() * 8; ++bit) {
    prefix.bytes[bit / 8] &= static_cast<std::uint8_t>(~(0x80U >> (bit % 8)));
  }
  return prefix;
}

}  // namespace

bool Prefix::overlaps(const Prefix& other) const {
  const unsigned bits = std::min(length, other.length);
  const unsigned whole = bits / 8;
  return family == other.family &&
         std::equal(bytes.begin(), bytes.begin() + whole, other.bytes.begin()) &&
         (bits % 8 == 0 || (bytes[whole] ^ other.bytes[whole]) >> (8 - bits % 8) == 0);
}

bool PrefixFilter::accepts(const Prefix& prefix) const {
  if (prefix.is_default()) return accepts_default;
  return !ranges ||
         std::ranges::any_of(*ranges, [&](const Prefix& range) { return range.contains(prefix); });
}

Problem PrefixFilter::objection(const Prefix& prefix) {
  return prefix.is_default() ? Problem(Code::default_unaccepted)
                             : Problem(Code::outside_accepted, to_string(prefix));
}

Prefix parse_prefix(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::string address(text.substr(0, slash));
  Prefix prefix{.family = address.find(':') == std::string::npos ? Family::ipv4 : Family::ipv6};
  if (address.find('\0') != std::string::npos ||
      inet_pton(socket_family(prefix.family), address.c_str(), prefix.bytes.data()) != 1) {
    throw Error(fmt::format("'{}' is not an IPv4 or IPv6 address or prefix", text));
  }
  const auto bits = static_cast<std::uint8_t>(prefix.address().size() * 8);
  prefix.length = bits;
  if (slash != std::string_view::npos) {
    const auto [end, error] = std::from_chars(text.begin() + slash + 1, text.end(), prefix.length);
    if (error != std::errc{} || end != text.end() || prefix.length > bits) {
      throw Error(
          fmt::format("the length of prefix '{}' is not a number from 0 to {}", text, bits));
    }
  }
  if (const Prefix network = truncated(prefix, prefix.length); network != prefix) {
    throw Error(fmt::format("prefix '{}' has bits set past its length; did you mean {}?", text,
                            to_string(network)));
  }
  return prefix;
}

std::string to_string(const Prefix& prefix) {
  return fmt::format("{}/{}", address_text(prefix), prefix.length);
}

std::string address_text(const Prefix& prefix) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(socket_family(prefix.family), prefix.bytes.data(), text.data(), text.size());
  return text.data();
}

Prefix cut_to(Prefix prefix, unsigned length) {
  prefix.length = static_cast<std::uint8_t>(length);
  if (length % 8 != 0) prefix.bytes[length / 8] &= 0xFF00U >> (length % 8);
  std::fill(prefix.bytes.begin() + (length + 7) / 8, prefix.bytes.end(), 0);
  return prefix;
}

// In their order, a prefix comes right before those within it.
bool has_any_within(const std::set<Prefix>& prefixes, const Prefix& prefix) {
  const auto next = prefixes.lower_bound(prefix);
  return next != prefixes.end() && prefix.contains(*next);
}

Families families_of(std::span<const Prefix> prefixes) {
  Families families;
  for (const Prefix& prefix : prefixes) families.insert(prefix.family);
  return families;
}

std::optional<std::pair<Prefix, Prefix>> find_overlap(std::span<const Prefix> some,
                                                      std::span<const Prefix> others) {
  for (const Prefix& one : some) {
    for (const Prefix& other : others) {
      if (one.overlaps(other)) return std::pair(one, other);
    }
  }
  return std::nullopt;
}

}  // namespace menger
