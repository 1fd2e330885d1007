#pragma once

#include <optional>

#include "menger/forwarding/kernel_state.hpp"
#include "menger/links/link_view.hpp"

namespace menger {

/// Nothing unless this end of the link can carry the family.
inline std::optional<KernelRoute> route_over(const LinkView& link, Family family) {
  const std::optional<Prefix> gateway = link.attachment.next_hop(family);
  if (!gateway || !link.outlet || link.outlet->problem || link.outlet->problems[family])
    return std::nullopt;
  return KernelRoute{.next_hops = {{link.interface(), *gateway}},
                     .mtu = link.far_mtu < link.outlet->interface.mtu ? link.far_mtu : 0};
}

}  // namespace menger
