#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "menger/graph/answer.hpp"

namespace menger {

enum class Policy : std::uint8_t {
  failover,  ///< All traffic takes the cheapest working path.
  spread,    ///< Flows are hashed over all working paths.
};
constexpr auto names_of(Policy) { return std::to_array<std::string_view>({"failover", "spread"}); }

/// More paths than this are never installed.
inline constexpr std::uint32_t max_protected_paths = 16;

/// The wish that traffic between two nodes' prefixes follow their cheapest disjoint paths.
struct Protection {
  std::string from;
  std::string to;
  Disjoint disjoint = Disjoint::link;
  /// How many paths to keep; 0 asks for all there are.
  std::uint32_t count = 0;
  Policy policy = Policy::failover;

  bool operator==(const Protection&) const = default;
};

/// Throws Error if it makes no sense on any network.
void check_protection(const Protection& protection);

struct ProtectedPath {
  Path path;
  bool working = true;
  /// Whether the source sends over it.
  bool active = false;
};

/// A protection as its source sees it.
struct ProtectionStatus {
  Protection protection;
  /// Cheapest first. A failed path stays listed until the set is replaced.
  std::vector<ProtectedPath> paths;
  /// Why the last attempt to find or install paths failed; empty if it did not.
  std::string problem;
};

enum class ProtectionChange : std::uint8_t {
  current,      ///< No change: how things stood when a watch began.
  installed,    ///< A new set of paths carries the traffic.
  failover,     ///< A path with traffic failed, and others took it over.
  backup_lost,  ///< A path without traffic failed.
  no_path,      ///< Nothing carries the traffic. The source keeps trying.
  refused,      ///< A node would not install the paths. The source keeps trying.
  removed,
};
constexpr auto names_of(ProtectionChange) {
  return std::to_array<std::string_view>(
      {"current", "installed", "failover", "backup-lost", "no-path", "refused", "removed"});
}

struct ProtectionEvent {
  ProtectionChange change = ProtectionChange::installed;
  std::string cause;
  /// After the change.
  ProtectionStatus status;
  /// Set by the daemon; a Protector has no clock.
  std::chrono::system_clock::time_point time;
};

}  // namespace menger
