#include "menger/routing/route_entry.hpp"

#include <algorithm>
#include <tuple>

#include "menger/graph/invariant.hpp"

namespace menger {
namespace {

bool passes(const RouteOffer& route, RouterId node) {
  return std::ranges::find(route.path, node) != route.path.end();
}

RouteMetric metric_over(const LinkView& link, const RouteMetric& beyond) {
  return {std::min(beyond.penalty + penalty_of(link), max_penalty),
          std::min(beyond.cost + link.port.cost, max_total_cost), beyond.nodes + 1};
}

/// Whether a node's primary could follow this advert without coming back to it.
bool leads_away(const Advert& advert, RouterId self) {
  return !advert.is_from_child && !passes(*advert.route, self) &&
         advert.route->path.size() < max_route_nodes;
}

/// As it is beyond the link.
std::optional<Escape> escape_of(const Advert& advert, const RouteOffer& own) {
  if (advert.is_from_child) return advert.escape;
  const RouteOffer& theirs = *advert.route;
  if (theirs.broken_at != 0 || passes(theirs, own.path.back())) return std::nullopt;
  const auto parting = std::ranges::mismatch(own.path, theirs.path).in1;
  return Escape{static_cast<std::size_t>(parting - own.path.begin()), theirs.penalty, theirs.cost,
                theirs.risks};
}

bool enter_alike(const LinkView& one, const LinkView& other) {
  return one.carried && other.carried && one.interface() == other.interface();
}

bool is_no_newer(std::uint64_t one, std::uint64_t other) {
  return one == other || precedes(one, other);
}

/// The best of the links shown to it. Of equals it keeps the first.
template <typename Merit>
struct Best {
  std::optional<LinkHandle> link;
  Merit merit{};

  bool consider(LinkHandle other, const Merit& its) {
    if (link && merit <= its) return false;
    link = other;
    merit = its;
    return true;
  }
};

}  // namespace

// A link that may fail again is better than one that loses packets, and that than one about to go.
std::uint32_t penalty_of(const LinkView& link) {
  if (!link.carried) return 0;
  return (link.is_settled ? 0 : 1) + (link.carried->is_lossy ? 16 : 0) +
         (link.carried->is_drained ? 256 : 0) +
         (link.hold == Hold::overdue ? unconfirmed_penalty : 0);
}

Advert RouteChoice::advert_over(LinkHandle link) const {
  Advert advert{.route = route, .is_from_child = link == primary, .is_withdrawn = is_withdrawn};
  if (link == primary) advert.wanted_sequence = awaited_sequence;
  if (link == primary && detour) advert.escape = detour->escape;
  if (link == asked) advert.wanted_sequence = needed_sequence;
  return advert;
}

std::optional<PrefixRoute> RouteChoice::forwarding() const {
  const auto link_of = [](const std::optional<WayOut>& way) {
    return way ? std::optional(way->link) : std::nullopt;
  };
  if (primary) return PrefixRoute{*primary, link_of(backup), link_of(detour)};
  return backup ? std::optional(PrefixRoute{backup->link}) : std::nullopt;
}

void RouteEntry::hear(LinkHandle link, Advert advert) {
  const std::uint64_t wanted = advert.wanted_sequence;
  const bool is_plausible =
      !least_metric_ || is_no_newer(wanted, newest_sequence_) || precedes(newest_sequence_, wanted);
  if (wanted != 0 && is_plausible && !precedes(wanted, wanted_sequence_)) wanted_sequence_ = wanted;
  if (link == choice_.primary && (advert.route || advert.is_withdrawn))
    is_withdrawn_ = !advert.route;
  std::erase_if(heard_, [link](const auto& each) { return each.first == link; });
  // In order, so that ties between backups do not depend on who spoke last.
  const auto place =
      std::ranges::find_if(heard_, [link](const auto& each) { return each.first > link; });
  if (advert.route) heard_.emplace(place, link, std::move(advert));
}

const Advert* RouteEntry::heard_over(LinkHandle link) const {
  for (const auto& [over, advert] : heard_) {
    if (over == link) return &advert;
  }
  return nullptr;
}

RouteChoice RouteEntry::originate(RouterId self, std::uint64_t least_sequence) {
  std::uint64_t sequence = least_sequence;
  for (const std::uint64_t other : {newest_sequence_, wanted_sequence_}) {
    if (precedes(sequence, other)) sequence = other;
  }
  return adopt({RouteOffer{.sequence = sequence, .path = {self}}});
}

RouteChoice RouteEntry::withdraw() {
  // The others take no route under the present number again.
  if (!precedes(newest_sequence_, wanted_sequence_)) wanted_sequence_ = newest_sequence_ + 1;
  return std::exchange(choice_, {.is_withdrawn = true});
}

RouteChoice RouteEntry::choose(const Setting& setting) {
  if (is_withdrawn_) void_offers();
  RouteChoice next;
  choose_primary(setting, next);
  if (next.route) choose_backup(setting, next);
  if (!next.primary && !next.backup) next.route.reset();
  next.is_withdrawn = (std::exchange(is_withdrawn_, false) || choice_.is_withdrawn) && !next.route;
  if (next.route && !setting.is_in_use) {
    next.detour.reset();
    if (next.route->penalty < unused_penalty) next.route->penalty += unused_penalty;
  }
  if (next.primary && next.route->broken_at == 0 &&
      precedes(next.route->sequence, wanted_sequence_)) {
    if (setting.links.of(*next.primary).hold == Hold::none) {
      next.awaited_sequence = wanted_sequence_;
    } else {
      // No request gets past a neighbour that restarts, so this node answers in its place.
      next.route->sequence = wanted_sequence_;
      next.route->penalty = std::max(next.route->penalty, unconfirmed_penalty);
    }
  }
  MENGER_INVARIANT(!next.backup || next.backup->link != next.primary);
  return adopt(std::move(next));
}

// They come from nodes that have yet to hear that the source has given the prefix up. To follow one
// would keep packets from another program's route, or from another source.
void RouteEntry::void_offers() {
  for (const auto& [link, advert] : heard_) {
    if (precedes(newest_sequence_, advert.route->sequence))
      newest_sequence_ = advert.route->sequence;
  }
  least_metric_ = RouteMetric{};
}

bool RouteEntry::is_feasible(const RouteOffer& offer) const {
  return !least_metric_ || !is_no_newer(offer.sequence, newest_sequence_) ||
         (offer.sequence == newest_sequence_ && offer.metric() < *least_metric_);
}

void RouteEntry::choose_primary(const Setting& setting, RouteChoice& next) const {
  const auto is_usable = [&](LinkHandle link, const Advert* advert) {
    return advert != nullptr && setting.links.of(link).families().contains(setting.prefix.family) &&
           setting.links.of(link).sends_some(setting.prefix) && leads_away(*advert, setting.self);
  };
  const Advert* present = choice_.primary ? heard_over(*choice_.primary) : nullptr;
  if (present != nullptr && !is_usable(*choice_.primary, present)) present = nullptr;
  // Those who have yet to hear of a break still offer routes through it.
  const auto meets_break = [present](const RouteOffer& offer) {
    return offer.broken_at != 0 ||
           (present != nullptr && is_no_newer(offer.sequence, present->route->sequence) &&
            passes(offer, present->route->broken_at));
  };

  // Traffic is not moved for a tie. Keeping a next hop can close no loop, feasible or not.
  Best<std::pair<RouteMetric, bool>> feasible;
  Best<RouteMetric> unfeasible;
  for (const auto& [link, advert] : heard_) {
    if (!is_usable(link, &advert) || meets_break(*advert.route)) continue;
    const RouteMetric metric = metric_over(setting.links.of(link), advert.route->metric());
    if (&advert == present || is_feasible(*advert.route)) {
      feasible.consider(link, {metric, &advert != present});
    } else {
      unfeasible.consider(link, metric);
    }
  }
  if (unfeasible.link && (!feasible.link || unfeasible.merit < feasible.merit.first)) {
    const bool is_older = precedes(heard_over(*unfeasible.link)->route->sequence, newest_sequence_);
    next.asked = unfeasible.link;
    next.needed_sequence = newest_sequence_ + (is_older ? 0 : 1);
  }

  next.primary = feasible.link || present == nullptr ? feasible.link : choice_.primary;
  if (next.primary) {
    next.route = heard_over(*next.primary)->route;
    const RouteMetric metric = metric_over(setting.links.of(*next.primary), next.route->metric());
    next.route->penalty = metric.penalty;
    next.route->cost = metric.cost;
    next.route->path.push_back(setting.self);
    next.primary_risks = setting.links.of(*next.primary).port.risks;
    next.route->risks = next.route->risks.with(next.primary_risks);
  } else if (choice_.forwarding() && !is_withdrawn_) {
    next.route = choice_.route;
    next.route->broken_at = setting.self;
    next.primary_risks = choice_.primary_risks;
  }
}

void RouteEntry::choose_backup(const Setting& setting, RouteChoice& next) const {
  static const LinkView none;
  const LinkView& primary = next.primary ? setting.links.of(*next.primary) : none;
  Best<std::tuple<std::size_t, bool, std::size_t, RouteMetric>> backup;
  Best<std::tuple<std::size_t, std::size_t, RouteMetric>> detour;
  for (const auto& [handle, advert] : heard_) {
    const LinkView& link = setting.links.of(handle);
    if (handle == next.primary || !link.families().contains(setting.prefix.family) ||
        !link.sends_all(setting.prefix))
      continue;
    const std::optional<Escape> beyond = escape_of(advert, *next.route);
    if (!beyond || beyond->shared_nodes >= next.route->path.size()) continue;
    const RouteMetric metric = metric_over(link, {beyond->penalty, beyond->cost});
    const Escape escape{beyond->shared_nodes, metric.penalty, metric.cost,
                        beyond->risks.with(link.port.risks)};
    // A neighbour on the primary's interface would be lost with its carrier.
    if (backup.consider(handle, {escape.risks.select(next.primary_risks).size(),
                                 enter_alike(link, primary), escape.shared_nodes, metric}))
      next.backup = {handle, escape};
    if (detour.consider(
            handle, {escape.shared_nodes, escape.risks.count_common(next.route->risks), metric}))
      next.detour = {handle, escape};
  }
  const auto hides_detours = [&](const auto& each) {
    return each.first != next.primary && enter_alike(each.second, primary);
  };
  if (!next.primary || std::ranges::any_of(setting.links, hides_detours)) next.detour.reset();
}

RouteChoice RouteEntry::adopt(RouteChoice next) {
  if (next.route && choice_.route && !precedes(choice_.route->sequence, wanted_sequence_)) {
    // A newer number alone is no news to those who have not asked for it.
    const std::uint64_t newer = std::exchange(next.route->sequence, choice_.route->sequence);
    if (next.route != choice_.route) next.route->sequence = newer;
  }
  if (next.route && is_feasible(*next.route)) {
    newest_sequence_ = next.route->sequence;
    least_metric_ = next.route->metric();
  }
  return std::exchange(choice_, std::move(next));
}

}  // namespace menger
