#pragma once

// Turns what protections want forwarded into the kernel's routes and rules, and keeps them so.
//
//   at a transit node   from SOURCE to TARGET iif IN lookup T,  where T holds  default via NEXT
//   at an end           TARGET via NEXT src OWN,  with a next hop per path for `spread`

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "menger/kernel/interfaces.hpp"
#include "menger/kernel/routing_table.hpp"
#include "menger/protection/forwarding.hpp"

namespace menger {

/// Where a link's packets go.
struct Attachment {
  std::string link;
  /// If empty, the interface on whose subnet the first next hop lies.
  std::string interface;
  /// The neighbour's addresses on the link, at most one of each family.
  std::vector<Prefix> next_hops;
};

class DataPlane {
 public:
  /// Clears what an earlier life left behind. Throws Error if this process may not change routes.
  DataPlane(const KernelMarks& marks, std::vector<Prefix> own_prefixes);
  /// Removes all its routes and rules.
  ~DataPlane();

  /// Throws Error if the link cannot forward.
  void attach(LinkHandle link, Attachment attachment);
  /// Routes over the link may be wanted until the next program(), and are then left out.
  void detach(LinkHandle link) { attachments_.erase(link); }

  std::optional<Error> program(const Forwarding& forwarding);
  /// Reads the kernel's state and mends it.
  std::optional<Error> repair();

  /// Readable when read_events() has something to do.
  int event_descriptor() const { return events_.descriptor(); }
  struct News {
    std::vector<LinkHandle> lost_carrier;
    bool needs_repair = false;
  };
  News read_events();

 private:
  struct Attached : Attachment {
    unsigned index = 0;
  };

  void add_route(const EndRoute& route, KernelState& state) const;
  void add_rule(const TransitRule& rule, KernelState& state) const;

  KernelMarks marks_;
  std::vector<Prefix> own_prefixes_;
  Netlink events_;
  RoutingTable table_;
  Interfaces interfaces_;
  std::map<LinkHandle, Attached> attachments_;
  Forwarding wanted_;
};

}  // namespace menger
