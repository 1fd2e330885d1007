#pragma once

// Finds neighbours on a node's interfaces, without I/O. Each daemon announces itself by IPv6
// link-local multicast, and whoever hears that dials it. An announcement is only a hint: the link
// exists once the certificate and the greeting have passed, as for a configured one.
//
// A link's id is made of both names and both interfaces, as in "bern:eth1-oslo:eth2". So the two
// ends come to the same one, and it outlasts restarts and changes of address.

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "menger/net/discovery/announcement.hpp"
#include "menger/net/link_config.hpp"
#include "menger/net/wire/handshake.hpp"

namespace menger {

bool matches(const DiscoveryRule& rule, const std::string& interface);

class Discovery {
 public:
  struct Place {
    unsigned index = 0;
    std::string name;
    bool has_carrier = false;
    bool has_link_local_address = false;
  };
  /// A neighbour and the interface by which a configured link leads to it; empty if that is
  /// unknown.
  using Configured = std::set<std::pair<std::string, std::string>>;

  struct Output {
    std::vector<std::pair<unsigned, Announcement>> announcements;
    /// Interfaces that match, and have long been without a link-local address.
    std::vector<std::string> unaddressed;
  };

  /// `own` names no interface.
  explicit Discovery(Announcement own) : own_(std::move(own)) {}

  /// A neighbour that a configured link leads to is not discovered on the same interface: two links
  /// over one wire would pass for disjoint.
  void update(const std::vector<DiscoveryRule>& rules, const std::vector<Place>& places,
              Configured configured, Instant now);
  std::set<unsigned> interfaces() const;

  /// Only a few are announced on at a time, since each announcement may bring a call.
  Output advance(Instant now);
  Instant next_timeout() const;

  /// The link to try, if any. Only so many senders on an interface are heeded, each only so often.
  /// Throws Error if the sender bears this node's name.
  std::optional<LinkConfig> hear(unsigned interface, const Prefix& sender,
                                 const Announcement& announcement, Instant now);
  /// The link that a caller asks for, if it is one to discover. `host` is as in "fe80::1%eth0".
  std::optional<LinkConfig> admit(std::string_view host, const Greeting& greeting) const;
  /// A discovered link on the present terms; nothing if it is not wanted any more.
  std::optional<LinkConfig> revise(const LinkConfig& link) const;

 private:
  struct Watched {
    Place place;
    DiscoveryRule rule;
    Instant due = Instant::max();
    Duration pause{};
    /// Until when each is ignored.
    std::map<Prefix, Instant> heeded;
  };

  const Watched* named(std::string_view interface) const;
  std::string id_of(const std::string& interface, const std::string& neighbour,
                    const std::string& their_interface) const;

  Announcement own_;
  std::map<unsigned, Watched> watched_;
  std::map<std::string, unsigned, std::less<>> indices_;
  Configured configured_;
  Instant next_batch_{};
};

}  // namespace menger
