#include "menger/routing/route_report.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

using Slot = RouteTable::Slots::value_type;

std::string why_no_route(const Router& router, const Slot& slot) {
  const Prefix& prefix = slot.first.prefix;
  const RouterOptions& options = router.options();
  if (router.owns(slot.first) && options.withdrawn.contains(prefix)) {
    const Problem& reason = options.withdrawn.at(prefix);
    return reason ? "it is withdrawn, since " + describe(reason) : "it is not announced yet";
  }
  if (!options.filter.accepts(prefix)) return describe(PrefixFilter::objection(prefix));
  for (const auto& [link, advert] : slot.second.entry.heard()) {
    const LinkView& view = router.links().of(link);
    if (!view.sends_some(prefix))
      return describe(
          Problem(Code::peer_not_allowed, view.outlet->interface.name, to_string(prefix)));
    if (!view.families().contains(prefix.family)) {
      return fmt::format("it lies behind link '{}', which carries no {}", view.port.link,
                         title_of(prefix.family));
    }
  }
  return "no neighbour has a working route to it yet";
}

std::string find_doubt(const RouteOffer& route, const LinkView& primary) {
  if (route.penalty >= unused_penalty)
    return "a node on its path goes by another route than Menger's, and there is no other path";
  if (route.penalty >= unconfirmed_penalty)
    return "a node on its path has restarted, and has not confirmed the way yet";
  if (primary.hold == Hold::none) return {};
  return fmt::format("'{}' is restarting, so nothing watches link '{}'", primary.port.neighbour,
                     primary.port.link);
}

std::string why_no_backup(const Router& router, const Slot& slot, const std::string& primary) {
  const Prefix& prefix = slot.first.prefix;
  for (const auto& [link, advert] : slot.second.entry.heard()) {
    const LinkView& view = router.links().of(link);
    if (view.port.link == primary || view.sends_all(prefix)) continue;
    return fmt::format(
        "link '{}' is no backup: {}", view.port.link,
        describe(Problem(Code::peer_not_allowed, view.outlet->interface.name, to_string(prefix))));
  }
  return fmt::format(
      "every way to it crosses link '{}', or turns back where neighbours share an interface",
      primary);
}

RouteStatus status_of(const Router& router, const Slot& slot) {
  const RouteChoice& choice = slot.second.entry.choice();
  RouteStatus status{slot.first.prefix, slot.first.node, router.owns(slot.first)};
  const auto hop_over = [&](std::optional<LinkHandle> link, Cost cost) -> std::optional<RouteHop> {
    if (!link || !router.links().contains(*link)) return std::nullopt;
    const Port& port = router.links().at(*link).port;
    return RouteHop{port.link, port.neighbour, cost};
  };
  const auto backup =
      choice.backup ? hop_over(choice.backup->link, choice.backup->escape.cost) : std::nullopt;
  status.works = choice.route.has_value();
  if (!choice.route) {
    status.problem = why_no_route(router, slot);
  } else if (choice.route->broken_at != 0) {
    status.primary = choice.primary ? hop_over(choice.primary, choice.route->cost) : backup;
    status.problem = "its path has failed, so it takes a detour until there is a new one";
  } else if (choice.primary) {
    status.primary = hop_over(choice.primary, choice.route->cost);
    status.backup = backup;
    if (backup) status.shared_risks = choice.backup->escape.risks.select(choice.primary_risks);
    status.problem = find_doubt(*choice.route, router.links().of(*choice.primary));
    if (status.primary && !status.backup && status.problem.empty())
      status.problem = why_no_backup(router, slot, status.primary->link);
  }
  return status;
}

}  // namespace

RoutesReport report_routes(const Router& router) {
  RoutesReport report;
  const auto is_twins = [&](const auto& each) { return each.second.route->path[0] != router.id(); };
  for (const Slot& slot : router.table().slots()) {
    const auto& [source, kept] = slot;
    if (source.node == router.name() && std::ranges::any_of(kept.entry.heard(), is_twins)) {
      report.problems.push_back(fmt::format("another node is also called '{}'; it announces {}",
                                            source.node, to_string(source.prefix)));
    }
    if (kept.entry.heard().empty() && !router.owns(source)) continue;
    if (!report.routes.empty() && report.routes.back().prefix == source.prefix) continue;
    const Slot* best = router.table().nearest(source.prefix);
    report.routes.push_back(status_of(router, best != nullptr ? *best : slot));
  }
  for (const Problem& offence : router.offences()) report.problems.push_back(describe(offence));
  return report;
}

std::vector<RouteSource> sent_over(const RouteTable& table, LinkHandle link) {
  std::vector<RouteSource> sources;
  for (const Slot& slot : table.slots()) {
    const auto route = slot.second.entry.choice().forwarding();
    if (route && route->primary == link && table.nearest(slot.first.prefix) == &slot)
      sources.push_back(slot.first);
  }
  return sources;
}

// The neighbour takes the nearest source of each prefix, as RouteTable::nearest() does.
std::vector<RouteSource> received_over(const RouteTable& table, LinkHandle link) {
  std::map<Prefix, std::pair<const RouteSource*, const Advert*>> nearest;
  for (const auto& [source, slot] : table.slots()) {
    const Advert* advert = slot.entry.heard_over(link);
    if (advert == nullptr) continue;
    auto& best = nearest.try_emplace(source.prefix, &source, advert).first->second;
    if (advert->route->metric() < best.second->route->metric()) best = {&source, advert};
  }
  std::vector<RouteSource> sources;
  for (const auto& [prefix, best] : nearest) {
    if (best.second->is_from_child) sources.push_back(*best.first);
  }
  return sources;
}

bool is_shared(const RouteTable& table, const RouteSource& source) {
  for (auto slot = table.slots().lower_bound({source.prefix});
       slot != table.slots().end() && slot->first.prefix == source.prefix; ++slot) {
    if (slot->first != source && !slot->second.entry.heard().empty()) return true;
  }
  return false;
}

}  // namespace menger
