#pragma once

// How things stand with a node, for people.

#include <chrono>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "menger/net/link_status.hpp"
#include "menger/node/forwarder.hpp"

namespace menger {

/// A node's part in forwarding, apart from its links.
struct ForwardingStatus {
  /// Those that it was asked for.
  std::vector<ProtectionStatus> protections;
  std::vector<ProtectionShare> shares;
  std::uint64_t hops = 0;
  Forwarder::Counters counters;
  bool routes_all = false;
  bool is_drained = false;
  DroppedCopies dropped_copies;
};

struct NodeStatus {
  std::string name;
  std::uint64_t incarnation = 0;
  std::chrono::milliseconds uptime{};
  std::vector<LinkStatus> links;  ///< In the order of the configuration.
  std::uint64_t active_runs = 0;
  std::uint64_t open_queries = 0;
  RuntimeCounters counters;
  /// Connections with neighbours that came to nothing.
  std::uint64_t failed_attempts = 0;
  bool is_forwarding_configured = false;
  std::vector<LinkForwarding> link_forwarding;  ///< Parallel to `links`.
  /// Likewise: for how much longer searches leave each out.
  std::vector<std::chrono::milliseconds> held_out_for;
  ForwardingStatus forwarding;
};

ForwardingStatus status_of(const Forwarder& forwarder);
LinkForwarding status_of(const Forwarder& forwarder, const LinkStatus& link);
/// With what the kernel has refused. The forwarder must have a router.
RoutesReport routes_of(const Forwarder& forwarder);
/// What still crosses a drained link, or with no id, passes through the node.
std::set<std::string> find_undrained(const Forwarder& forwarder, const std::string& node,
                                     const std::string& link);

}  // namespace menger
