#pragma once

#include <cstdint>
#include <limits>
#include <set>
#include <string>
#include <utility>

#include "menger/base/family.hpp"
#include "menger/base/problem.hpp"
#include "menger/graph/cost.hpp"
#include "menger/graph/risks.hpp"

namespace menger {

/// Of risks, and of parallel links, so that a path's condition fits a packet.
inline constexpr std::size_t max_path_names = 1024;

/// Of a stretch of a protected path. As constructed, it is that of a stretch of no length.
struct PathCondition {
  std::uint32_t mtu = UINT32_MAX;
  /// Lost on the way, so the ends send them over other paths.
  Families blocked;
  /// An end sends them by someone else's route or not at all, which no other path would mend.
  Families displaced;
  /// A cause for each of those.
  Problems problems;
  /// It must be installed anew: the target's prefixes have changed, or a node has restarted.
  bool is_outdated = false;
  /// Of the links by which its nodes send toward the target: their sum, and their least, which is
  /// negative if one is not known.
  Cost cost = 0;
  double capacity = std::numeric_limits<double>::infinity();
  /// Ends of its links that are drained, and those that lose packets or face a restart.
  std::uint32_t drained = 0;
  std::uint32_t degraded = 0;
  /// It is drained, and the end of the path within this stretch has stopped sending over it.
  bool is_vacated = false;
  Risks risks;
  /// The ids of its links whose ends have another link between them.
  std::set<std::string> parallel_links;

  /// Traffic takes the paths with the least.
  std::pair<std::uint32_t, std::uint32_t> penalty() const { return {drained, degraded}; }
  bool blocks_all(Families wanted) const { return !blocked.empty() && (wanted - blocked).empty(); }
  /// Extends the stretch by another.
  void add(const PathCondition& other);
  bool operator==(const PathCondition&) const = default;
};

inline PathCondition operator+(PathCondition one, const PathCondition& other) {
  one.add(other);
  return one;
}

}  // namespace menger
