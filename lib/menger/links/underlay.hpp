#pragma once

// What lies beneath a node's links on its own machine. Links that have an interface in common fail
// together, so each such interface is a risk.

#include <map>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "menger/base/prefix.hpp"
#include "menger/graph/risks.hpp"

namespace menger {

/// What tells how a link's packets leave: its interface's name, or else an address that they go to.
using Egress = std::variant<std::string, Prefix>;

/// The names of the interfaces that packets pass on their way out, in that order.
using Underlay = std::map<Egress, std::vector<std::string>>;

/// For each link, the interfaces that it has in common with any of the others, as "node:interface".
/// Of those that serve just the same links, only the first is named.
std::vector<Risks> derive_risks(const std::string& node, std::span<const Egress> links,
                                const Underlay& underlay);

}  // namespace menger
