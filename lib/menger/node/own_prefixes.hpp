#pragma once

// Tells which of a node's prefixes it can deliver: those in which it has an address on an interface
// that is up, or to which it has a working route of its own.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "menger/node/forwarding_options.hpp"

namespace menger {

struct OwnPrefixes {
  /// In the order of the configuration.
  std::vector<std::pair<Prefix, Way>> announced;
  /// Each with the reason. There is none yet for one that no inspection has covered.
  std::map<Prefix, Problem> withdrawn;
  /// The interfaces that a prefix of more than one address lies behind.
  std::set<std::string> lans;

  ProtectorOptions for_protector(const ForwardingOptions& options) const;
  RouterOptions for_router(const ForwardingOptions& options, bool is_stopping) const;
  /// For the log.
  std::vector<std::string> describe_changes(const OwnPrefixes& former) const;
};

OwnPrefixes review_prefixes(const ForwardingOptions& options, const Interfaces& interfaces,
                            const HostView& host);

}  // namespace menger
