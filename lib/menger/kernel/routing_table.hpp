#pragma once

// Menger's routes and rules in the kernel. They bear a protocol number of their own, by which they
// are found again after a crash; nothing without it is ever changed.

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "menger/graph/error.hpp"
#include "menger/kernel/netlink.hpp"
#include "menger/protection/prefix.hpp"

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

struct RouteKey {
  std::uint32_t table = main_table;
  Prefix to;

  auto operator<=>(const RouteKey&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct NextHop {
  unsigned interface = 0;
  Prefix gateway;

  bool operator==(const NextHop&) const = default;
};

struct KernelRoute {
  std::vector<NextHop> next_hops;
  std::optional<Prefix> preferred_source;

  bool operator==(const KernelRoute&) const = default;
};

/// from FROM to TO iif INTERFACE lookup TABLE
struct KernelRule {
  Prefix from;
  Prefix to;
  std::string interface;
  std::uint32_t table = 0;

  auto operator<=>(const KernelRule&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct KernelState {
  std::map<RouteKey, KernelRoute> routes;
  std::set<KernelRule> rules;
};

class RoutingTable {
 public:
  /// Throws Error, of kind denied, if this process may not change routes.
  explicit RoutingTable(const KernelMarks& marks);

  /// Makes the changes from what is installed to what is wanted: new before old, so that no packet
  /// falls between them. It goes on past a failure, and returns the first.
  std::optional<Error> apply(const KernelState& wanted);
  /// Asks the kernel what is installed, so that the next apply() mends it.
  std::optional<Error> reread();

  /// Whether the event tells that someone else has touched our routes or rules.
  bool is_tampering(const NetlinkMessage& event) const;

 private:
  int change(std::uint16_t type, std::uint16_t flags, const RouteKey& key,
             const KernelRoute& route);
  int change(std::uint16_t type, std::uint16_t flags, const KernelRule& rule);
  bool is_ours(const NetlinkMessage& message) const;
  void note_installed(const NetlinkMessage& message, KernelState& state) const;

  KernelMarks marks_;
  Netlink netlink_;
  KernelState installed_;
};

}  // namespace menger
