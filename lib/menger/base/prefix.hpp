#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "menger/base/family.hpp"
#include "menger/base/problem.hpp"

namespace menger {

/// A range of IP addresses; at full length, one address.
struct Prefix {
  Family family = Family::ipv4;
  /// In network order; IPv4 uses the first four. Bits past `length` are zero.
  std::array<std::uint8_t, 16> bytes{};
  std::uint8_t length = 0;

  std::span<const std::uint8_t> address() const {
    return {bytes.data(), family == Family::ipv4 ? 4U : 16U};
  }
  bool is_default() const { return length == 0; }
  bool is_address() const { return length == address().size() * 8; }
  bool overlaps(const Prefix& other) const;
  bool contains(const Prefix& other) const { return length <= other.length && overlaps(other); }
  auto operator<=>(const Prefix&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// A node has at most this many. A transit node needs a rule for each pair of them.
inline constexpr std::size_t max_prefixes = 16;

/// Which of other nodes' prefixes a node takes routes to.
struct PrefixFilter {
  /// A prefix must lie within one of them. Without the list, any may.
  std::optional<std::vector<Prefix>> ranges;
  /// A default route depends on this alone.
  bool accepts_default = false;

  bool accepts(const Prefix& prefix) const;
  /// For a prefix that it does not accept.
  static Problem objection(const Prefix& prefix);
  bool operator==(const PrefixFilter&) const = default;
};

/// IPv6's, which mean something only together with an interface.
inline constexpr Prefix link_local_addresses{Family::ipv6, {0xFE, 0x80}, 10};
inline bool is_link_local(const Prefix& address) { return link_local_addresses.contains(address); }

/// Reads "10.1.0.0/16", "fd00::/64" or a bare address. Throws Error, also if host bits are set.
Prefix parse_prefix(std::string_view text);
std::string to_string(const Prefix& prefix);
/// Without the length.
std::string address_text(const Prefix& prefix);

/// The prefix of that length which holds it.
Prefix cut_to(Prefix prefix, unsigned length);
/// Whether the set has that prefix, or one within it.
bool has_any_within(const std::set<Prefix>& prefixes, const Prefix& prefix);

Families families_of(std::span<const Prefix> prefixes);

/// One prefix from each list, if any two overlap.
std::optional<std::pair<Prefix, Prefix>> find_overlap(std::span<const Prefix> some,
                                                      std::span<const Prefix> others);

}  // namespace menger
