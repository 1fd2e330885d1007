#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "menger/graph/enum_set.hpp"

namespace menger {

enum class Family : std::uint8_t { ipv4, ipv6 };
constexpr auto names_of(Family) { return std::to_array<std::string_view>({"ipv4", "ipv6"}); }
/// For sentences.
constexpr std::string_view title_of(Family family) {
  return family == Family::ipv4 ? "IPv4" : "IPv6";
}

using Families = EnumSet<Family>;
inline constexpr std::array both_families{Family::ipv4, Family::ipv6};
inline constexpr Families all_families{Family::ipv4, Family::ipv6};

/// A value for each family.
template <typename Value>
struct PerFamily {
  Value ipv4{};
  Value ipv6{};

  Value& operator[](Family family) { return family == Family::ipv4 ? ipv4 : ipv6; }
  const Value& operator[](Family family) const { return family == Family::ipv4 ? ipv4 : ipv6; }
  bool operator==(const PerFamily&) const = default;
};

}  // namespace menger
