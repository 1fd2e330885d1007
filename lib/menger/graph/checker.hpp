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
///
/// The paths must keep the answer's constraints, and the cut is judged on what those leave. Relaxed
/// paths must share exactly what is listed. That cost or sharing is least is not checked.
std::vector<std::string> find_faults(const Topology& topology, const Answer& answer);

}  // namespace menger
