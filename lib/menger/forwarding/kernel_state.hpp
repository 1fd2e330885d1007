#pragma once

// Routes and rules as the kernel sees them.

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

/// The numbers under which Menger appears in the kernel.
struct KernelMarks {
  std::uint8_t protocol = 74;
  std::uint32_t metric = 10;
  std::uint32_t rule_priority = 7400;
  /// Each link has a table, counting from this one.
  std::uint32_t first_table = 740'000;

  bool operator==(const KernelMarks&) const = default;
};

inline constexpr std::uint32_t main_table = 254;

/// Menger's routes to one prefix in the main table, as steps from KernelMarks::metric.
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

/// Each interface has a table of detours, counting from this far past KernelMarks::first_table.
inline constexpr std::uint32_t detour_table_offset = 1'000'000;
/// Their rules lie between these distances from KernelMarks::rule_priority.
inline constexpr std::uint32_t first_detour_priority = 1000;
inline constexpr std::uint32_t last_detour_priority = first_detour_priority + 2 * 128 + 1;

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

struct KernelRoute {
  /// In ascending order.
  std::vector<NextHop> next_hops;
  std::optional<Prefix> preferred_source;
  /// 0 for the interface's own.
  std::uint32_t mtu = 0;

  bool operator==(const KernelRoute&) const = default;
};

/// PRIORITY: from FROM to TO iif INTERFACE [ipproto icmp] lookup TABLE [suppress_prefixlength N]
struct KernelRule {
  std::uint32_t priority = 0;
  Prefix from;
  Prefix to;
  /// Empty for any.
  std::string interface;
  bool is_for_icmp = false;
  std::uint32_t table = 0;
  /// Routes of this length or less are passed over; -1 passes over none.
  std::int32_t suppressed_length = -1;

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
};

}  // namespace menger
