#pragma once

#include <string>
#include <vector>

#include "menger/graph/answer.hpp"
#include "menger/graph/topology.hpp"

namespace menger {

/// Everything that is wrong with an answer, a sentence each; nothing if it holds.
///
/// The paths must exist, be simple, disjoint, sorted and rightly priced. If the answer claims a
/// maximum, its cut must be as large as the set of paths and separate source from target, which by
/// Menger's theorem proves the claim. Takes time linear in the topology; uses no solver.
std::vector<std::string> find_faults(const Topology& topology, const Answer& answer);

}  // namespace menger
