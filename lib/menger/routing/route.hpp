#pragma once

// A router's results: what to forward, and what to show.

#include <optional>
#include <string>
#include <vector>

#include "menger/base/link_handle.hpp"
#include "menger/base/prefix.hpp"
#include "menger/graph/cost.hpp"
#include "menger/graph/risks.hpp"

namespace menger {

/// Where the packets for a prefix go.
struct PrefixRoute {
  LinkHandle primary = 0;
  /// For when the primary is dead.
  std::optional<LinkHandle> backup;
  /// For packets that arrive by the primary. It is the backup, unless risks set them apart.
  std::optional<LinkHandle> detour;

  bool operator==(const PrefixRoute&) const = default;
};

struct RouteHop {
  std::string link;
  std::string neighbour;
  /// From here to the prefix, this way.
  Cost cost = 0;
};

struct RouteStatus {
  Prefix prefix;
  /// The nearest that it lies behind.
  std::string node;
  bool is_local = false;
  std::optional<RouteHop> primary;
  std::optional<RouteHop> backup;
  /// Why its packets do not take the primary, or else why it has no backup.
  std::string problem;
  /// Whether its packets have a way. A Router cannot tell if the data plane fails them.
  bool works = false;
  /// A protection takes this node's traffic, so the node and the hops are those of its paths.
  bool is_protected = false;
  /// Those of the primary link that also lie on the backup's way.
  Risks shared_risks;
};

struct RoutesReport {
  std::vector<RouteStatus> routes;
  /// Those of the node as a whole.
  std::vector<std::string> problems;
};

}  // namespace menger
