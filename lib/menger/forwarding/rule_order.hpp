#pragma once

// The kernel takes the first rule that matches, where routing wants the longest prefix. So if any
// prefixes nest, the rules of protections are spread over priorities: those for the traffic and
// then those for ICMP errors, each by the length of `to` and then of `from`, longest first. Before
// each comes a look into the main table, for a route that is longer still.

#include <functional>
#include <set>

#include "menger/forwarding/kernel_state.hpp"

namespace menger {

/// Leaves the rules as they are if nothing nests. `has_longer_route` says whether one of the routes
/// to every prefix lies within a prefix.
void order_rules(std::set<KernelRule>& rules, const KernelMarks& marks,
                 const std::function<bool(const Prefix&)>& has_longer_route);

}  // namespace menger
