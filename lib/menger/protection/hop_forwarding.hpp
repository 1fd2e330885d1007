#pragma once

#include "menger/protection/hop_table.hpp"

namespace menger {

/// What the hops ask of the kernel.
///
/// Two generations of a path can want the same rule, since both enter by one interface. The newer
/// gets it. As a hop comes into force only when all beyond it has, a packet meets ever newer rules
/// on its way, each with a whole path ahead, and so is neither lost nor sent round in a loop.
Forwarding forwarding_for(const HopTable& hops, const PrefixFilter& filter);

}  // namespace menger
