#pragma once

#include <vector>

#include "menger/protection/prefix.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

/// Packets between two prefixes of one family that arrive by one link leave by another.
struct TransitRule {
  Prefix from;
  Prefix to;
  LinkHandle in = 0;
  LinkHandle out = 0;

  bool operator==(const TransitRule&) const = default;
};

/// This node's own packets to a prefix leave by these links, and bear a source in its own prefixes.
struct EndRoute {
  Prefix to;
  std::vector<LinkHandle> out;

  bool operator==(const EndRoute&) const = default;
};

/// All that the kernel should hold. No two rules have the same from, to and in; no two routes the
/// same to.
struct Forwarding {
  std::vector<TransitRule> rules;
  std::vector<EndRoute> routes;

  bool operator==(const Forwarding&) const = default;
};

}  // namespace menger
