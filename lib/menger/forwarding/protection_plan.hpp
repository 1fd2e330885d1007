#pragma once

// Turns protected paths into the kernel's routes and rules. Each link has a table T, which holds a
// default route over it.
//
//   at an end          TARGET via NEXT src OWN mtu M, with a next hop per path for `spread`
//   at a transit node  from SOURCE to TARGET iif IN lookup T, for what comes from a neighbour
//   for ICMP errors    to SOURCE iif IN ipproto icmp lookup T, and likewise for iif lo
//   under rp_filter    from SOURCE iif OUT ipproto icmp lookup T(IN)
//                      to SOURCE iif lo lookup T
//
// The last two come after all other rules. They are for rp_filter's eyes, which drops what comes
// from an address that no route leads to: a transit node's errors, and the ARP requests that an end
// sends in the name of its prefix.
//
// What a neighbour sends goes by the ordinary routes. Where that neighbour is on the end's own LAN,
// a rule keeps the LAN's packets on the protection, whichever of the two is their gateway.
//
// The ends of a duplicated path route the far prefixes into a device of the CopyPlane.

#include "menger/forwarding/prefix_plan.hpp"

namespace menger {

/// What the entries depend on, beside the Forwarding itself.
struct PlanSetting {
  const KernelMarks& marks;
  const Placement& placement;
  const LinkViews& links;
  const Interfaces& interfaces;
  const PrefixRoutes& prefix_routes;
  /// The links' tables count from this one.
  std::uint32_t first_table;
  unsigned copy_device;
  /// No daemon will be there to switch to a backup.
  bool needs_standby;

  RouteKey table_of(LinkHandle link, Family family) const {
    return {first_table + link, Prefix{family}, marks.metric};
  }
};

/// Leaves out what needs a link that cannot carry it.
KernelState plan_protections(const Forwarding& forwarding, const PlanSetting& setting);
CopyWays plan_copies(const Forwarding& forwarding, const LinkViews& links);

}  // namespace menger
