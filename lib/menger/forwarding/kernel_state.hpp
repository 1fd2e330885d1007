#pragma once

// Routes and rules as the kernel sees them.

#include <chrono>
#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "menger/base/prefix.hpp"

namespace menger {

inline constexpr std::uint32_t main_table = 254;
/// Of the kernel's own rule for that table.
inline constexpr std::uint32_t main_priority = 32766;
/// For rules that count only where the host has no route at all.
inline constexpr std::uint32_t last_resort_priority = 4'000'000'000;

/// Each interface has a table of detours, counting from this far past KernelMarks::first_table.
inline constexpr std::uint32_t detour_table_offset = 1'000'000;

/// The numbers under which Menger appears in the kernel.
struct KernelMarks {
  std::uint8_t protocol = 74;
  std::uint32_t metric = 10;
  std::uint32_t rule_priority = main_priority - 1;
  /// Each link has a table, counting from this one.
  std::uint32_t first_table = 740'000;
  /// Where the routes go.
  std::uint32_t table = main_table;
  /// The bit of a packet's mark which says that it has come by a link, but not from a neighbour.
  std::uint32_t mark = 0x0100'0000;

  std::uint32_t detour_table(unsigned interface) const {
    return first_table + detour_table_offset + interface;
  }
  // See placement.hpp. No link's or interface's table has one of these numbers.
  std::uint32_t block_table() const { return detour_table(0) + detour_table_offset - 1; }
  std::uint32_t forwarded_table() const { return detour_table(0); }
  std::uint32_t local_table() const { return detour_table(1); }
  /// Whether routes in that table have a Rank.
  bool is_ranked(std::uint32_t other) const {
    return other == table || other == forwarded_table() || other == local_table();
  }
  /// Whether a life with these marks finds all that one with the others has left.
  bool can_adopt(const KernelMarks& other) const {
    return std::tie(protocol, metric, first_table, table) ==
           std::tie(other.protocol, other.metric, other.first_table, other.table);
  }

  bool operator==(const KernelMarks&) const = default;
};

/// Of a route that only stops a look-up. Any other to its prefix wins.
inline constexpr std::uint32_t fence_metric = UINT32_MAX - 1;

/// Menger's routes to one prefix in one table, as steps from KernelMarks::metric.
enum class Rank : std::uint8_t { protection, standby, primary, backup };
inline std::uint32_t metric_of(Rank rank, const KernelMarks& marks) {
  return marks.metric + static_cast<std::uint32_t>(rank);
}

/// The names of the veth pairs that take packets to be copied begin so.
inline constexpr std::string_view copy_device_stem = "mngrdup";
inline bool is_copy_device(std::string_view name) { return name.starts_with(copy_device_stem); }
/// Routes to such a device name a made-up gateway, or each destination would get a neighbour entry.
inline constexpr PerFamily<Prefix> copy_gateways{
    Prefix{Family::ipv4, {169, 254, 74, 3}, 32},
    Prefix{Family::ipv6, {0xFE, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x74, 0x03}, 128}};

struct RouteKey {
  std::uint32_t table = main_table;
  Prefix to;
  std::uint32_t metric = 0;

  /// A prefix's routes stand together, whatever their tables.
  auto operator<=>(const RouteKey& other) const {
    return std::tie(to, table, metric) <=> std::tie(other.to, other.table, other.metric);
  }
  bool operator==(const RouteKey&) const = default;
};

struct NextHop {
  unsigned interface = 0;
  /// An IPv4 route may have an IPv6 one.
  Prefix gateway;

  auto operator<=>(const NextHop&) const = default;  // NOLINT(modernize-use-nullptr)
};

enum class RouteType : std::uint8_t {
  unicast,
  local,
  unreachable,  ///< Or any other that drops.
  thrown,       ///< The look-up goes on with the next rule.
};

struct KernelRoute {
  /// In ascending order. Only the first two types have any.
  std::vector<NextHop> next_hops;
  std::optional<Prefix> preferred_source;
  /// 0 for the interface's own.
  std::uint32_t mtu = 0;
  RouteType type = RouteType::unicast;

  bool operator==(const KernelRoute&) const = default;
};

/// PRIORITY: from FROM to TO iif INTERFACE [ipproto icmp] lookup TABLE [suppress_prefixlength N]
struct KernelRule {
  std::uint32_t priority = 0;
  /// Its place among those of that priority; see rule_order.hpp.
  std::uint32_t turn = 0;
  Prefix from;
  Prefix to;
  /// Empty for any.
  std::string interface;
  std::uint32_t table = 0;
  /// Routes of this length or less are passed over; -1 passes over none.
  std::int32_t suppressed_length = -1;
  bool is_for_icmp = false;
  /// Packets with this bit in their mark do not match.
  std::uint32_t barred_mark = 0;
  /// It matches what the rest does not.
  bool is_inverted = false;
  /// Of ICMP, it matches only the host's own errors that a packet was too big.
  bool is_for_too_big = false;

  auto operator<=>(const KernelRule&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct KernelState {
  std::map<RouteKey, KernelRoute> routes;
  std::set<KernelRule> rules;
};

/// A route that the kernel has, whoever made it.
struct FoundRoute {
  RouteKey key;
  std::uint8_t protocol = 0;
  KernelRoute route;
  /// IPv6 drops it after this long, and tells only much later.
  std::optional<std::chrono::milliseconds> lifetime;
};

}  // namespace menger
