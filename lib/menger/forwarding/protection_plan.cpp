#include "menger/forwarding/protection_plan.hpp"

#include <algorithm>

#include "menger/forwarding/link_routes.hpp"
#include "menger/forwarding/rule_order.hpp"

namespace menger {
namespace {

/// After the kernel's own rules for the tables main and default.
constexpr std::uint32_t last_resort_priority = 32768;

class Planner {
 public:
  explicit Planner(const PlanSetting& setting) : in_(setting) {}

  KernelState run(const Forwarding& wanted) && {
    for (const EndRoute& route : wanted.routes) add_route(route, Rank::protection);
    if (in_.needs_standby) {
      for (const EndRoute& route : wanted.standby_routes) add_route(route, Rank::standby);
    }
    for (const TransitRule& rule : wanted.rules) add_rule(rule);
    for (const ErrorRule& rule : wanted.error_rules) add_rule(rule);
    order_rules(state_.rules, in_.marks, [this](const Prefix& prefix) {
      const auto next = in_.prefix_routes.upper_bound(prefix);
      return next != in_.prefix_routes.end() && prefix.contains(next->first);
    });
    return std::move(state_);
  }

 private:
  /// Null unless the link can carry the family.
  const Outlet* usable(LinkHandle link, Family family) const {
    const LinkView& view = in_.links.of(link);
    return route_over(view, family) ? &*view.outlet : nullptr;
  }

  /// Adds the route of the link's table, and returns that table.
  std::uint32_t add_table(LinkHandle link, Family family) {
    const RouteKey key = in_.table_of(link, family);
    if (!state_.routes.contains(key)) state_.routes[key] = *route_over(in_.links.of(link), family);
    return key.table;
  }

  void add_route(const EndRoute& route, Rank rank) {
    KernelRoute made{.preferred_source = in_.interfaces.own_address(route.from)};
    if (route.labels.empty()) {
      add_next_hops(route, made);
    } else if (in_.copy_device != 0) {
      made.next_hops = {{in_.copy_device, copy_gateways[route.to.family]}};
      made.mtu = route.mtu;
    }
    if (!made.next_hops.empty())
      state_.routes[{main_table, route.to, metric_of(rank, in_.marks)}] = std::move(made);
  }

  void add_next_hops(const EndRoute& route, KernelRoute& made) {
    const Family family = route.to.family;
    std::uint32_t mtu = route.mtu;
    std::uint32_t largest_mtu = 0;
    for (const LinkHandle link : route.out) {
      const Outlet* out = usable(link, family);
      if (out == nullptr) continue;
      const LinkView& view = in_.links.of(link);
      made.next_hops.push_back({view.interface(), *view.attachment.next_hop(family)});
      mtu = std::min({mtu, view.far_mtu, out->interface.mtu});
      largest_mtu = std::max(largest_mtu, out->interface.mtu);
      if (family != Family::ipv4 || !out->filters_sources) continue;
      for (const Prefix& own : route.from) {
        state_.rules.insert(
            {last_resort_priority, own, Prefix{family}, {}, true, add_table(link, family)});
      }
    }
    std::ranges::sort(made.next_hops);
    if (mtu < largest_mtu) made.mtu = mtu;
  }

  void add_rule(const TransitRule& rule) {
    const Family family = rule.to.family;
    const Outlet* in = usable(rule.in, family);
    if (in == nullptr || usable(rule.out, family) == nullptr) return;
    state_.rules.insert({in_.marks.rule_priority, rule.from, rule.to, in->interface.name, false,
                         add_table(rule.out, family)});
  }

  void add_rule(const ErrorRule& rule) {
    const Family family = rule.to.family;
    const Prefix any{family};
    const Outlet* in = rule.in ? usable(*rule.in, family) : nullptr;
    const Outlet* out = usable(rule.out, family);
    if (out == nullptr || (rule.in && in == nullptr) || in_.prefix_routes.contains(rule.to)) return;
    const std::uint32_t onward = add_table(rule.out, family);
    state_.rules.insert({in_.marks.rule_priority + 1, any, rule.to,
                         in == nullptr ? "lo" : in->interface.name, true, onward});
    if (family != Family::ipv4 || !(in == nullptr ? out : in)->filters_sources) return;
    state_.rules.insert(in == nullptr
                            ? KernelRule{last_resort_priority, any, rule.to, "lo", false, onward}
                            : KernelRule{last_resort_priority, rule.to, any, out->interface.name,
                                         true, add_table(*rule.in, family)});
  }

  const PlanSetting& in_;
  KernelState state_;
};

}  // namespace

KernelState plan_protections(const Forwarding& forwarding, const PlanSetting& setting) {
  return Planner(setting).run(forwarding);
}

CopyWays plan_copies(const Forwarding& forwarding, const LinkViews& links) {
  CopyWays ways;
  for (const LinkHandle link : forwarding.copy_links) {
    const LinkView& view = links.of(link);
    const auto& own = view.copy_address;
    const auto neighbour = own ? view.attachment.next_hop(own->family) : std::nullopt;
    if (view.interface() == 0 || !neighbour || neighbour->family != own->family) continue;
    const Interface& interface = view.outlet->interface;
    ways[link] = {interface.index, *own, *neighbour, interface.mac, interface.has_ethernet};
  }
  return ways;
}

}  // namespace menger
