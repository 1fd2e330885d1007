#pragma once

#include "menger/solvers/path_set.hpp"

namespace menger {

/// The cheapest maximum set of disjoint paths, or the cheapest `query.count`, as a flow of one unit
/// per link, with its cut. For a count of 1 this is the plain Physarum shortest path.
PathSet solve_physarum_paths(const Topology& topology, Disjoint disjoint, const PairQuery& query);

}  // namespace menger
