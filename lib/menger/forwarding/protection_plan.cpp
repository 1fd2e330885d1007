#include "menger/forwarding/protection_plan.hpp"

#include <algorithm>

#include "menger/forwarding/link_routes.hpp"
#include "menger/forwarding/rule_order.hpp"

namespace menger {
namespace {

class Planner {
 public:
  explicit Planner(const PlanSetting& setting) : in_(setting) {}

  KernelState run(const Forwarding& wanted) && {
    for (const EndRoute& route : wanted.routes) add_route(route, Rank::protection);
    if (in_.needs_standby) {
      for (const EndRoute& route : wanted.standby_routes) {
        if (route.labels.empty()) add_route(route, Rank::standby);
      }
    }
    for (const TransitRule& rule : wanted.rules) add_rule(rule);
    for (const ErrorRule& rule : wanted.error_rules) add_rule(rule);
    if (do_prefixes_nest()) add_longer_routes();
    for (const EndRoute& route : wanted.routes) add_site_rules(route);
    return std::move(state_);
  }

 private:
  bool do_prefixes_nest() const {
    // Every prefix is the `to` of some rule, since a protection covers both directions.
    std::set<Prefix> prefixes;
    for (const auto& [stage, rule] : ordered_) prefixes.insert(rule.to);
    const auto nest = [](const Prefix& one, const Prefix& next) { return one.contains(next); };
    const auto holds_route = [this](const Prefix& prefix) {
      const auto next = in_.prefix_routes.upper_bound(prefix);
      return next != in_.prefix_routes.end() && prefix.contains(next->first);
    };
    return std::ranges::adjacent_find(prefixes, nest) != prefixes.end() ||
           std::ranges::any_of(prefixes, holds_route);
  }

  void add_longer_routes() {
    for (auto [stage, rule] : std::exchange(ordered_, {})) {
      rule.table = in_.marks.table;
      rule.suppressed_length = rule.to.length;
      const bool would_drop =
          !in_.prefix_routes.contains(rule.to) && in_.placement.is_dropped(rule.to);
      if (!rule.to.is_address() && !would_drop) add(stage, Step::longer_route, std::move(rule));
    }
  }

  void add(Stage stage, Step step, KernelRule rule) {
    rule.priority =
        in_.placement.rule_priority(in_.prefix_routes.contains(rule.to) ? rule.to.length : 0);
    rule.turn = turn_of(stage, rule.to.length, step, rule.from.length);
    if (step == Step::link) ordered_.emplace_back(stage, rule);
    state_.rules.insert(std::move(rule));
  }

  void add_last_resort(Step step, KernelRule rule) {
    rule.priority = last_resort_priority;
    rule.turn = turn_of(Stage::errors, rule.to.length, step, rule.from.length);
    state_.rules.insert(std::move(rule));
  }

  void add_site_rules(const EndRoute& route) {
    if (!in_.prefix_routes.contains(route.to) || in_.placement.objection_to(route.to)) return;
    for (const auto& [link, view] : in_.links) {
      for (const Prefix& own : route.from) {
        if (own.is_address() || own.is_default() || !in_.interfaces.holds(view.interface(), own))
          continue;
        KernelRule rule{.from = own,
                        .to = route.to,
                        .interface = view.outlet->interface.name,
                        .table = in_.marks.table};
        if (in_.placement.is_aside(route.to)) {
          rule.suppressed_length = route.to.length;
          add(Stage::site, Step::longer_route, rule);
          rule.table = in_.marks.forwarded_table();
          rule.suppressed_length = -1;
        }
        add(Stage::site, Step::forwarded, std::move(rule));
      }
    }
  }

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
    if (made.next_hops.empty() || in_.placement.objection_to(route.to)) return;
    for (const std::uint32_t table : in_.placement.tables_for(route.to))
      state_.routes[{table, route.to, metric_of(rank, in_.marks)}] = made;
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
        add_last_resort(Step::local, {.from = own,
                                      .to = Prefix{family},
                                      .table = add_table(link, family),
                                      .is_for_icmp = true});
      }
    }
    std::ranges::sort(made.next_hops);
    if (mtu < largest_mtu) made.mtu = mtu;
  }

  void add_rule(const TransitRule& rule) {
    const Family family = rule.to.family;
    const Outlet* in = usable(rule.in, family);
    if (in == nullptr || usable(rule.out, family) == nullptr) return;
    add(Stage::transit, Step::link,
        {.from = rule.from,
         .to = rule.to,
         .interface = in->interface.name,
         .table = add_table(rule.out, family),
         .barred_mark = in_.marks.mark});
  }

  void add_rule(const ErrorRule& rule) {
    const Family family = rule.to.family;
    const Prefix any{family};
    const Outlet* in = rule.in ? usable(*rule.in, family) : nullptr;
    const Outlet* out = usable(rule.out, family);
    if (out == nullptr || (rule.in && in == nullptr) || in_.prefix_routes.contains(rule.to)) return;
    // The host's own packets keep their way to its LANs, and to the far ends of its tunnels.
    if (in == nullptr && (in_.placement.objection_to(rule.to) || in_.placement.is_aside(rule.to)))
      return;
    const std::uint32_t onward = add_table(rule.out, family);
    const KernelRule back{.from = any,
                          .to = rule.to,
                          .interface = in == nullptr ? "lo" : in->interface.name,
                          .table = onward,
                          .is_for_icmp = true};
    add(Stage::errors, Step::link, back);
    if (family != Family::ipv4 || !(in == nullptr ? out : in)->filters_sources) return;
    if (in == nullptr)
      return add_last_resort(Step::local,
                             {.from = any, .to = rule.to, .interface = "lo", .table = onward});
    add_last_resort(Step::link, {.from = rule.to,
                                 .to = any,
                                 .interface = out->interface.name,
                                 .table = add_table(*rule.in, family),
                                 .is_for_icmp = true});
  }

  const PlanSetting& in_;
  KernelState state_;
  std::vector<std::pair<Stage, KernelRule>> ordered_;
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
