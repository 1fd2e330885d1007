#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "menger/base/prefix.hpp"
#include "menger/graph/answer.hpp"
#include "menger/protection/copies.hpp"

namespace menger {

enum class Policy : std::uint8_t {
  failover,   ///< All traffic takes the cheapest working path.
  spread,     ///< Flows are hashed over all working paths.
  duplicate,  ///< Each packet takes every working path, and the far end delivers the first copy.
};
constexpr auto names_of(Policy) {
  return std::to_array<std::string_view>({"failover", "spread", "duplicate"});
}

/// More paths than this are never installed.
inline constexpr std::uint32_t max_protected_paths = 16;

/// The wish that traffic between two nodes' prefixes follow their cheapest disjoint paths.
struct Protection {
  std::string from;
  std::string to;
  Disjoint disjoint = Disjoint::link;
  /// How many paths to keep; 0 asks for all there are, or for a pair with Disjoint::srlg or
  /// Policy::duplicate.
  std::uint32_t count = 0;
  Policy policy = Policy::failover;
  Constraints constraints;

  bool operator==(const Protection&) const = default;
};

/// Throws Error if it makes no sense on any network.
void check_protection(const Protection& protection);

struct ProtectedPath {
  Path path;
  bool working = true;
  /// Whether the source sends over it.
  bool active = false;
  /// The least of its links'.
  std::uint32_t mtu = 0;
  /// Those that get through it, both ways.
  Families families;
  /// With Policy::duplicate, while it works.
  std::optional<PathCopies> copies;
  /// The ids of its links whose ends have another link between them.
  std::set<std::string> parallel_links;
};

/// A protection as its source sees it.
struct ProtectionStatus {
  Protection protection;
  /// Cheapest first. A failed path stays listed until the set is replaced.
  std::vector<ProtectedPath> paths;
  /// What holds a path or a family back, or why the last attempt to find or install paths failed.
  std::string problem;
  /// Those that both ends have prefixes of; none before the first paths are installed.
  Families families;
  /// The paths were to share no risk group, but are only known to share no link.
  bool may_share_risks = false;

  /// Whether traffic of every family gets through.
  bool is_up() const;
  /// Those that lie on more than one working path.
  Risks shared_risks() const;
};

enum class PathRole : std::uint8_t { source, transit, target };
constexpr auto names_of(PathRole) {
  return std::to_array<std::string_view>({"source", "transit", "target"});
}

/// A protection as any node on its paths sees it.
struct ProtectionShare {
  std::string from;
  std::string to;
  PathRole role = PathRole::source;
  Policy policy = Policy::failover;
  /// The node's own links that its paths use.
  std::vector<std::string> links;
  std::string problem;
};

enum class ProtectionChange : std::uint8_t {
  current,      ///< No change: how things stood when a watch began.
  installed,    ///< A new set of paths carries the traffic, or the present one is mended.
  failover,     ///< A path with traffic failed, and others took it over.
  backup_lost,  ///< A path without traffic failed.
  no_path,      ///< Nothing carries the traffic. The source keeps trying.
  /// A node refuses a path or holds a family back, or the controller is away. The source keeps
  /// trying.
  refused,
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
