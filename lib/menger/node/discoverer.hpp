#pragma once

#include <algorithm>
#include <vector>

#include "menger/links/interfaces.hpp"
#include "menger/net/discovery/discovery.hpp"
#include "menger/net/sessions/link_set.hpp"
#include "menger/node/node_host.hpp"

namespace menger {

/// Gives a Discovery the host's interfaces, and a node's sessions the links that it finds.
class Discoverer {
 public:
  /// The references must outlive it.
  Discoverer(Announcement own, const Interfaces& interfaces, LinkSet& sessions, NodeHost& host)
      : interfaces_(interfaces), sessions_(sessions), host_(host), discovery_(std::move(own)) {}

  void reconfigure(const NetworkConfig& config);
  /// For when the interfaces have changed.
  void update();
  /// Throws Error if the sender bears this node's name.
  void hear(unsigned interface, const Prefix& sender, const Announcement& announcement);
  std::optional<LinkConfig> admit(std::string_view host, const Greeting& greeting) const {
    return discovery_.admit(host, greeting);
  }

  /// Why an entry finds nobody.
  std::vector<std::string> problems() const;

  void advance();
  Instant next_timeout() const { return std::min(due_, warn_at_); }

 private:
  const Interfaces& interfaces_;
  LinkSet& sessions_;
  NodeHost& host_;
  std::vector<DiscoveryRule> rules_;
  std::vector<LinkConfig> configured_;
  Discovery discovery_;
  Instant due_ = never;
  Instant warn_at_ = never;
};

/// Empty if it is not known.
std::string interface_of(const LinkConfig& link, const Interfaces& interfaces);
/// Those that links run over, or would if they were up.
std::set<std::string> find_link_interfaces(const NetworkConfig& config,
                                           const Interfaces& interfaces);

}  // namespace menger
