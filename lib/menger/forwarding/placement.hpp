#pragma once

// Where the routes to a far prefix go, so that what worked on the host goes on working.
//
// Most go into the main table. A prefix that the host is connected to gets none. Some would take
// packets that must keep the host's own way: a default route, one that holds the far end of a
// link's tunnel, and one that would hide the way to a prefix of the node's own. They are kept
// aside, in a table F for forwarded packets and L for the host's own.
//
//   to PREFIX lookup main suppress_prefixlength N    the host's longer routes win
//   not iif lo lookup F
//   to PREFIX iif lo lookup L                        for a default route: from OWN-PREFIX
//   lookup L                                         after all other rules
//   L: throw FAR-END
//   F, L and the detours: throw OWN-PREFIX
//
// Linux passes over a shorter route there only if it does not drop. So a prefix is not kept aside
// where such a route lies next above it. The host then has no way that it could hide.
//
// For the same reason a block of the node's own, of which the host has only a part, is unreachable
// in a table B and not in the main one.
//
//   to BLOCK lookup main suppress_prefixlength N
//   to BLOCK lookup B
//
// With another table than main, the operator's rules say which packets take it. It gets all routes,
// and throws far ends, own prefixes and connected subnets on to the host's tables.

#include "menger/forwarding/host_view.hpp"
#include "menger/forwarding/rule_order.hpp"

namespace menger {

class Placement {
 public:
  /// The interfaces must outlive it.
  Placement(const KernelMarks& marks, const Interfaces& interfaces)
      : marks_(marks), interfaces_(interfaces) {}

  void set_host(HostView host) { host_ = std::move(host); }
  /// Those that the node announces.
  void set_own(std::map<Prefix, Way> own) { own_ = std::move(own); }

  const KernelMarks& marks() const { return marks_; }
  const HostView& host() const { return host_; }
  /// For the rules that refine a route of that length.
  std::uint32_t rule_priority(int length) const;
  /// Why forwarded packets never come to the prefix's routes, where no look-up would tell.
  Problem find_diversion(const Prefix& prefix) const;

  /// Why the prefix gets no route.
  Problem objection_to(const Prefix& prefix) const;
  /// Those that get its routes. The first is the one for forwarded packets.
  std::vector<std::uint32_t> tables_for(const Prefix& prefix) const;
  bool is_aside(const Prefix& prefix) const;
  /// Whether the main table drops the prefix's packets, for want of a route of ours.
  bool is_dropped(const Prefix& prefix) const;

  /// The rules and fences for a node with routes to these, and with those tables of detours.
  KernelState plan(const std::set<Prefix>& routed, const std::set<std::uint32_t>& detours) const;

 private:
  /// Those within the prefix that all packets must reach by the host's own routes.
  std::vector<Prefix> holes_in(const Prefix& prefix) const;
  void add_rule(std::uint8_t length, Step step, KernelRule rule, KernelState& state) const;
  void add_aside(const Prefix& prefix, KernelState& state) const;
  void add_block(const Prefix& block, const Way& way, KernelState& state) const;
  bool is_on_uplink(const Prefix& prefix) const;

  KernelMarks marks_;
  const Interfaces& interfaces_;
  HostView host_;
  std::map<Prefix, Way> own_;
};

/// Why the packets for a route's prefix follow none of our routes, if a look-up of the host's own
/// found this. There is no problem if they do, or if that does not tell.
Problem find_rival(const RouteKey& key, const std::optional<FoundRoute>& winner,
                   const KernelMarks& marks);

}  // namespace menger
