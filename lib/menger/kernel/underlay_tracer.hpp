#pragma once

#include <set>

#include "menger/links/interfaces.hpp"
#include "menger/links/underlay.hpp"

namespace menger {

/// Follows each way out down to the interfaces that carry it: from a VLAN to its parent, from a
/// bridge or bond to its ports, and from a tunnel to where the routes send its packets.
Underlay trace_underlay(const std::set<Egress>& ways, const Interfaces& interfaces);

}  // namespace menger
