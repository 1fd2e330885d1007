#pragma once

// A given number of paths that share as little as they can, and then cost least.
//
// Sharing is counted in extra uses: what j paths use counts j - 1. For Disjoint::link the extra
// uses of links are least; for Disjoint::node first those of inner nodes, then those of links. That
// is a minimum-cost flow with lexicographic costs, found exactly in O(km log n) for k paths.
//
// For two paths, extra uses are the number of shared links or nodes. For more they are not: that
// number makes all uses after the second free, which no convex cost can express. It would also
// favour piling all paths on one link.

#include <cstdint>

#include "menger/solvers/path_set.hpp"

namespace menger {

inline constexpr std::uint32_t max_relaxed_paths = 256;

/// `query.count` simple paths, not always different ones, or none if the target is out of reach.
/// Never gives a cut. Throws Error on Disjoint::srlg, or a count not in 1 to max_relaxed_paths.
PathSet solve_relaxed(const Topology& topology, Disjoint disjoint, const PairQuery& query);

}  // namespace menger
