#pragma once

// What carries a node's traffic. The daemon tells it where each link leads and what to forward, and
// learns from it what each link and each entry can really do.

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "menger/kernel/interfaces.hpp"
#include "menger/protection/forwarding.hpp"
#include "menger/routing/route.hpp"

namespace menger {

/// Where a link's packets go.
struct Attachment {
  /// If empty, the interface on whose subnet the first next hop lies.
  std::string interface;
  /// The neighbour's addresses on the link, at most one of each family.
  std::vector<Prefix> next_hops;
  /// The first next hop serves both families, as on a link with no addresses.
  bool is_unnumbered = false;

  std::optional<Prefix> next_hop(Family family) const {
    for (const Prefix& each : next_hops) {
      if (each.family == family || is_unnumbered) return each;
    }
    return std::nullopt;
  }
  bool operator==(const Attachment&) const = default;
};

/// How this end of a link stands.
struct Outlet {
  /// The index of its interface; 0 if it has none.
  unsigned interface = 0;
  std::uint32_t mtu = 0;
  /// Why it carries nothing; empty if that is not so.
  std::string problem;
  /// Likewise for each family that it has a next hop of.
  PerFamily<std::string> problems;
};

/// No method takes long, whatever else the host holds. Destroying it ends all forwarding, unless
/// leave() was called.
class DataPlane {
 public:
  struct News {
    std::vector<LinkHandle> lost_carrier;
    /// Outlets, addresses or faults may have changed.
    bool has_changed = false;
    /// For the log: what someone else had undone, and has been put back.
    std::vector<std::string> repairs;
  };

  virtual ~DataPlane() = default;

  virtual void attach(LinkHandle link, Attachment attachment) = 0;
  /// Entries over the link may be wanted until the next program(), and are then left out.
  virtual void detach(LinkHandle link) = 0;
  /// Keeps packets small enough for the link's other end.
  virtual void limit_mtu(LinkHandle link, std::uint32_t mtu) = 0;
  /// Null until it has been looked at, which read_news() tells of.
  virtual const Outlet* outlet(LinkHandle link) const = 0;
  /// Whether what the neighbour sends to this next hop arrives here.
  virtual bool answers_to(LinkHandle link, const Prefix& next_hop) const = 0;

  /// Forwards exactly this from now on, as far as it can.
  virtual void program(const Forwarding& forwarding) = 0;
  virtual std::vector<ForwardingFault> faults() const = 0;

  /// Copies cross the link between this address and the next hop of its family.
  virtual void set_copy_address(LinkHandle link, const Prefix& own) = 0;
  // As in ProtectionHost.
  virtual std::optional<Error> find_copy_problem(LinkHandle link) const = 0;
  virtual void request_echo(LinkHandle link) = 0;
  virtual std::uint64_t count_echoes(LinkHandle link) const = 0;
  virtual CopyCounts count_copies(CopyLabel label) const = 0;
  virtual DroppedCopies dropped_copies() const = 0;

  /// Changes the routes to these prefixes; a protection's wins over them.
  virtual void route(const std::map<Prefix, std::optional<PrefixRoute>>& changes) = 0;
  /// This host's own packets on those routes bear an address from the first of these that has one.
  virtual void set_own_prefixes(std::vector<Prefix> prefixes) = 0;
  /// Says why the packets for a prefix do not follow its route; empty if they do. It may be slow,
  /// and is for another thread.
  virtual std::function<std::string(const Prefix&)> route_checker() const = 0;
  virtual const Interfaces& interfaces() const = 0;

  /// What it forwards now is to outlast it, for a later life to adopt.
  virtual void leave() = 0;
  // Of what it has adopted, these end whatever has not been replaced.
  virtual void sweep_routes() = 0;
  virtual void sweep_protections() = 0;

  /// One of them is readable when read_news() has something to tell.
  virtual std::vector<int> descriptors() const = 0;
  virtual News read_news() = 0;
};

}  // namespace menger
