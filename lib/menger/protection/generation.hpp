#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "menger/protection/signal.hpp"

namespace menger {

/// A set of paths that is probed, installed and removed as one.
struct Generation {
  /// 0 for none.
  std::uint64_t number = 0;
  std::vector<ProtectedPath> paths;
  /// What it was made for.
  Protection protection;
  Terms terms;
  /// See ProtectionStatus.
  bool may_share_risks = false;
  /// The target may have gone over to a later one, which was then given up.
  bool is_superseded = false;

  std::size_t working() const { return std::ranges::count_if(paths, &ProtectedPath::working); }
  bool uses(const Path& path) const {
    return std::ranges::any_of(paths, [&path](const ProtectedPath& each) {
      return each.working && each.path.links == path.links;
    });
  }
};

}  // namespace menger
