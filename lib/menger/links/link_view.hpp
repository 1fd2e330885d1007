#pragma once

// All that the rest of a node knows of a link. Only the LinkTable writes it.

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "menger/base/link_handle.hpp"
#include "menger/links/end_report.hpp"
#include "menger/links/interfaces.hpp"

namespace menger {

/// Where a link's packets go.
struct Attachment {
  /// If empty, the interface on whose subnet the first next hop lies.
  std::string interface;
  /// The neighbour's addresses on the link, at most one of each family.
  std::vector<Prefix> next_hops;
  /// The first next hop serves both families, as on a link with no addresses.
  bool is_unnumbered = false;
  /// Where the neighbour is dialled, unless that is a name.
  std::optional<Prefix> host;

  std::optional<Prefix> next_hop(Family family) const {
    for (const Prefix& each : next_hops) {
      if (each.family == family || is_unnumbered) return each;
    }
    return std::nullopt;
  }
  bool operator==(const Attachment&) const = default;
};

/// WireGuard pays no heed to a next hop. It sends a packet to the peer that is allowed the longest
/// prefix of its destination.
struct AllowedIps {
  /// Whether each is the neighbour's.
  std::map<Prefix, bool> ranges;

  /// Whether the neighbour gets all for the prefix, but for longer ones of other peers.
  bool covers(const Prefix& prefix) const;
  bool covers_some(const Prefix& prefix) const;
  bool operator==(const AllowedIps&) const = default;
};

/// What the kernel was found to make of an attachment.
struct Outlet {
  /// Its index is 0 if there is none.
  Interface interface;
  /// Why it carries nothing.
  Problem problem;
  /// Likewise for each family that it has a next hop of.
  PerFamily<Problem> problems;
  /// IPv4 packets that arrive by it need some route back to their source.
  bool filters_sources = false;
  /// Nothing but for WireGuard.
  std::optional<AllowedIps> allowed;

  bool operator==(const Outlet&) const = default;
};

/// Where fast hellos go.
struct Destination {
  Prefix address;
  /// The index of the interface to send by; 0 leaves that to the routing table.
  unsigned interface = 0;
  /// The largest packet that both ends' interfaces take; 0 if that is unknown, or if the hellos may
  /// take another way than the traffic.
  std::uint32_t mtu = 0;
  /// The lowest interface beneath that one, such as a tunnel has; otherwise 0.
  unsigned uplink = 0;

  bool operator==(const Destination&) const = default;
};

/// Of a link whose neighbour has announced a restart. It goes on carrying what it did.
enum class Hold : std::uint8_t {
  none,
  away,
  overdue,  ///< The neighbour is back, but not over this link.
};

struct LinkView {
  Port port;
  Attachment attachment;
  /// Nothing until it has been looked at.
  std::optional<Outlet> outlet;
  std::optional<Destination> hello_destination;
  /// No larger packet gets through to the neighbour, whatever this end's interface takes.
  std::uint32_t far_mtu = UINT32_MAX;
  /// Copies cross the link between this address and the next hop of its family.
  std::optional<Prefix> copy_address;

  bool is_connected = false;
  /// Nothing while it carries nothing.
  std::optional<LinkCondition> carried;
  /// See LinkVerdict.
  Problem problem;
  /// It has held for long enough since its last failure.
  bool is_settled = false;
  Hold hold = Hold::none;
  /// Both ends route to every prefix.
  bool exchanges_routes = false;
  /// Rises as the neighbour first speaks on each connection.
  std::uint32_t session = 0;

  unsigned interface() const { return outlet ? outlet->interface.index : 0; }
  Families families() const { return carried ? carried->families() : Families{}; }
  /// Whether the interface sends any of the prefix to the neighbour, or all of it.
  bool sends_some(const Prefix& prefix) const {
    return !outlet || !outlet->allowed || outlet->allowed->covers_some(prefix);
  }
  bool sends_all(const Prefix& prefix) const {
    return !outlet || !outlet->allowed || outlet->allowed->covers(prefix);
  }
  /// Searches take a drained or lossy link as they do one that may flap again: only for want of
  /// another.
  LinkFitness fitness() const {
    if (!carried || hold != Hold::none) return LinkFitness::unfit;
    const bool is_fit = is_settled && !carried->is_drained && !carried->is_lossy;
    return is_fit ? LinkFitness::settled : LinkFitness::recovering;
  }
  bool operator==(const LinkView&) const = default;
};

/// Those of a node's two-way links that are connected or held.
class LinkViews : public std::map<LinkHandle, LinkView> {
 public:
  /// Any other link looks as a LinkView is constructed.
  const LinkView& of(LinkHandle link) const;
  /// Nothing unless the link with that id carries traffic.
  std::optional<LinkHandle> find_carrying(const std::string& id) const;
  /// Whether the kernel cannot tell by which of the two a packet came.
  bool enter_alike(LinkHandle one, LinkHandle other) const;
};

struct LinkChange {
  LinkHandle link = 0;
  LinkView before;
  /// Why it has stopped carrying traffic, if it has.
  Problem failure;
};

}  // namespace menger
