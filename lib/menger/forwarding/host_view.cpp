#include "menger/forwarding/host_view.hpp"

#include <algorithm>

namespace menger {
namespace {

constexpr std::uint8_t kernel_protocol = 2;

bool has_gateway(const NextHop& hop) { return hop.gateway.bytes != Prefix{}.bytes; }

/// VPNs install the two halves of all addresses, and some IPv6 hosts 2000::/3.
bool serves_as_default(const Prefix& prefix) {
  return prefix.length <= (prefix.family == Family::ipv4 ? 1 : 3);
}

/// Longer ones that drop are lists of blocked senders, which have no bound.
bool is_aggregate(const Prefix& prefix) {
  return prefix.length < (prefix.family == Family::ipv4 ? 24 : 64);
}

Way::Extent extent_of(const Prefix& to, const Interface& interface, const Prefix& own,
                      const PrefixTerms& terms) {
  using enum Way::Extent;
  if (!to.overlaps(own)) return none;
  if (own.is_default()) return serves_as_default(to) ? whole : none;
  if (serves_as_default(to))
    return terms.is_always || terms.interface == interface.name ? by_default : none;
  if (to == own) return whole;
  return to.contains(own) ? covered : part;
}

/// To announce a prefix for the sake of such a route could close a loop.
bool leads_to_neighbour(const FoundRoute& route, const NextHop& hop, const Interface& interface,
                        const Surroundings& around) {
  return route.protocol != kernel_protocol &&
         around.question.link_interfaces.contains(interface.name) &&
         (!interface.has_ethernet || around.neighbours.contains(hop));
}

void add_way(const FoundRoute& route, const NextHop& hop, const Interface& interface,
             const HostQuestion& question, HostView& view) {
  const Prefix& to = route.key.to;
  const bool is_in_main = route.key.table == main_table;
  if (serves_as_default(to)) {
    view.uplinks[to.family].insert(hop.interface);
  } else if (is_in_main && !has_gateway(hop)) {
    view.connected.insert(
        {to, {hop.interface, interface.name, interface.has_carrier, interface.has_ethernet}});
  }
  for (const auto& [own, terms] : question.own_prefixes) {
    const Way::Extent extent = extent_of(to, interface, own, terms);
    if (extent == Way::Extent::none) continue;
    Way& way = view.ways.at(own);
    way.interfaces.insert(hop.interface);
    if (!interface.has_carrier) continue;
    way.extent = std::max(way.extent, extent);
    if (to.contains(own)) way.cover_length = std::max(way.cover_length, to.length);
    if (extent == Way::Extent::part && !is_in_main) way.elsewhere.insert(to);
  }
}

}  // namespace

Problem describe_rival(const Prefix& prefix, const FoundRoute& winner) {
  const auto& [table, to, metric] = winner.key;
  return Problem(Code::route_outranked, to_string(prefix), to_string(to),
                 table == main_table ? "main" : std::to_string(table), std::to_string(metric),
                 std::to_string(winner.protocol));
}

bool is_of_interest(const FoundRoute& route, const Surroundings& around) {
  const Prefix& to = route.key.to;
  const bool is_own = std::ranges::any_of(around.question.own_prefixes, [&](const auto& each) {
    return !each.first.is_default() && each.first.overlaps(to);
  });
  switch (route.route.type) {
    case RouteType::thrown: return false;
    case RouteType::unreachable: return route.key.table == main_table && is_aggregate(to);
    // The kernel's own only repeat the addresses.
    case RouteType::local: return is_own && (route.protocol != kernel_protocol || !to.is_address());
    case RouteType::unicast: break;
  }
  return !is_link_local(to) &&
         (is_own || serves_as_default(to) || has_any_within(around.far_ends, to) ||
          !std::ranges::all_of(route.route.next_hops, has_gateway));
}

HostView survey_routes(std::span<const FoundRoute> routes, const Surroundings& around,
                       const Interfaces& interfaces) {
  HostView view{.far_ends = around.far_ends};
  for (const auto& [prefix, terms] : around.question.own_prefixes) view.ways[prefix];
  // The kernel lists a prefix's routes by their metrics.
  for (const FoundRoute& route : routes) {
    const bool is_in_main = route.key.table == main_table;
    if (is_in_main && !route.key.to.is_address())
      view.covers.emplace(route.key.to, route.route.type == RouteType::unreachable);
    const Prefix& to = route.key.to;
    if (serves_as_default(to) &&
        (around.earlier_tables.contains(route.key.table) || (is_in_main && !to.is_default())))
      view.default_rivals[to.family] = describe_rival(Prefix{to.family}, route);
    if (!is_in_main && route.route.type != RouteType::local &&
        !around.tables.contains(route.key.table))
      continue;
    for (const NextHop& hop : route.route.next_hops) {
      const Interface* interface = interfaces.at(hop.interface);
      if (interface != nullptr && !leads_to_neighbour(route, hop, *interface, around))
        add_way(route, hop, *interface, around.question, view);
    }
  }
  return view;
}

}  // namespace menger
