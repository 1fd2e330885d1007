#pragma once

// Judges a SimulatedNetwork that has settled, by its wires and kernels and not by what its daemons
// believe. Each function says what is wrong, or gives an empty string.

#include <string>

#include "simulator/simulated_network.hpp"

namespace menger::test {

/// Between any two nodes that no protection joins, packets arrive exactly where there is a way, by
/// the cheapest, and the source's status says just that.
std::string judge_routes(const SimulatedNetwork& network);
/// Packets take the paths that the status calls active, both ways, and those are the best there
/// are.
std::string judge_protection(const SimulatedNetwork& network, const ProtectionStatus& status);
/// A link is said to forward exactly if it can.
std::string judge_links(const SimulatedNetwork& network);
/// An entry in a kernel or a hop in a daemon that serves no route and no protection.
std::string find_leftover(const SimulatedNetwork& network);

/// All of those.
std::string judge_network(const SimulatedNetwork& network);

}  // namespace menger::test
