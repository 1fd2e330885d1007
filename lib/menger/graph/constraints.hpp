#pragma once

#include <vector>

#include "menger/graph/request.hpp"
#include "menger/graph/topology.hpp"

namespace menger {

/// The links that the constraints rule out, ascending; an excluded node stands for all its links.
/// Throws Error on an unknown name, or a minimum capacity where no link has any.
std::vector<LinkIndex> barred_links(const Topology& topology, const Constraints& constraints);

}  // namespace menger
