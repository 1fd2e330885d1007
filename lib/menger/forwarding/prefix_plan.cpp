#include "menger/forwarding/prefix_plan.hpp"

#include <algorithm>
#include <iterator>

#include "menger/forwarding/link_routes.hpp"
#include "menger/forwarding/rule_order.hpp"

namespace menger {
namespace {

/// So that no news of a failure waits for long.
constexpr int max_reviews_per_step = 128;

}  // namespace

bool PrefixPlan::change(const std::map<Prefix, std::optional<PrefixRoute>>& changes) {
  bool have_prefixes_changed = false;
  for (const auto& [prefix, route] : changes) {
    const auto known = routes_.find(prefix);
    if (route == (known == routes_.end() ? std::nullopt : std::optional(known->second))) continue;
    if (route ? routes_.insert_or_assign(prefix, *route).second : routes_.erase(prefix) != 0) {
      const Prefix length{.family = prefix.family, .length = prefix.length};
      if ((route ? ++lengths_[length] : --lengths_[length]) == 0) lengths_.erase(length);
      have_prefixes_changed = true;
      if (route && unreviewed_) ++*unreviewed_;
      note_use(prefix, {});
      if (route) unchecked_.insert(prefix);
    }
    plan(prefix);
  }
  return have_prefixes_changed;
}

// The traffic in transit must have its way before the protection's route would take it.
void PrefixPlan::set_protected(std::set<Prefix> prefixes) {
  std::vector<Prefix> changed;
  std::ranges::set_symmetric_difference(prefixes, protected_, std::back_inserter(changed));
  protected_ = std::move(prefixes);
  for (const Prefix& prefix : changed) {
    if (routes_.contains(prefix)) plan(prefix, true);
  }
}

void PrefixPlan::set_sources(const PerFamily<std::optional<Prefix>>& sources) {
  if (std::exchange(sources_, sources) != sources) begin_review();
}

void PrefixPlan::plan(const Prefix& prefix, bool is_urgent) {
  const Problem objection = routes_.contains(prefix) ? placement_.objection_to(prefix) : Problem{};
  if (objection) note_use(prefix, objection);
  auto entries = objection ? std::map<RouteKey, KernelRoute>{} : entries_for(prefix);
  for (auto& [key, route] : entries) table_.want(key, std::move(route), is_urgent);
  const ForwardingTable::Routes& present = table_.routes(Owner::prefixes);
  for (auto each = present.lower_bound({0, prefix});
       each != present.end() && each->first.to == prefix; ++each) {
    const auto& [key, entry] = *each;
    const bool may_return = entry.is_stale && unchecked_.contains(prefix);
    if (!entries.contains(key) && !may_return) table_.drop(key);
  }
}

bool PrefixPlan::note_use(const Prefix& prefix, Problem problem) {
  const bool was_unchecked = unchecked_.erase(prefix) != 0;
  const bool has_changed = problem ? unused_.insert_or_assign(prefix, std::move(problem)).second
                                   : unused_.erase(prefix) != 0;
  if (has_changed) changes_of_use_.insert(prefix);
  return has_changed || was_unchecked;
}

void PrefixPlan::note_rivals() {
  for (auto& [prefix, rival] : table_.take_rivals()) {
    if (!routes_.contains(prefix) || placement_.objection_to(prefix)) continue;
    if (const Problem problem = placement_.find_diversion(prefix)) rival = problem;
    if (note_use(prefix, std::move(rival))) plan(prefix);
  }
}

Problem PrefixPlan::why_unused(const Prefix& prefix) const {
  const auto found = unused_.find(prefix);
  return found == unused_.end() ? Problem{} : found->second;
}

std::map<RouteKey, KernelRoute> PrefixPlan::entries_for(const Prefix& prefix) const {
  const auto found = routes_.find(prefix);
  if (found == routes_.end()) return {};
  const PrefixRoute& route = found->second;
  const auto primary = route_over(links_.of(route.primary), prefix.family);
  const auto backup =
      route.backup ? route_over(links_.of(*route.backup), prefix.family) : std::nullopt;

  std::map<RouteKey, KernelRoute> entries;
  const auto add_main = [&](Rank rank, const KernelRoute& way) {
    for (const std::uint32_t table : placement_.tables_for(prefix))
      entries[{table, prefix, metric_of(rank, marks_)}] = {way.next_hops, sources_[prefix.family],
                                                           way.mtu};
  };
  const auto add_detour = [&](unsigned interface, const KernelRoute& way) {
    entries[{marks_.detour_table(interface), prefix, marks_.metric}] = way;
  };
  if (backup) add_main(Rank::backup, *backup);
  if (!primary) return entries;
  add_main(Rank::primary, *primary);
  if (unused_.contains(prefix)) return entries;
  if (protected_.contains(prefix)) {
    for (const auto& [handle, link] : links_) {
      if (link.interface() != 0) add_detour(link.interface(), *primary);
    }
  }
  const auto detour =
      route.detour ? route_over(links_.of(*route.detour), prefix.family) : std::nullopt;
  if (detour && !unchecked_.contains(prefix))
    add_detour(primary->next_hops.front().interface, *detour);
  return entries;
}

// A longer prefix in the main table must win over a shorter one in D(X), or a default route's
// detour would take everything. So the two tables take turns, from the longest length in use down.
void PrefixPlan::plan_rules() {
  std::set<KernelRule> rules;
  for (const auto& [handle, link] : links_) {
    if (link.interface() == 0) continue;
    const Interface& interface = link.outlet->interface;
    for (const auto& [each, count] : lengths_) {
      const Prefix any{each.family};
      const auto add = [&, length = each.length](Step step, std::uint32_t table, int suppressed) {
        rules.insert({placement_.rule_priority(length), turn_of(Stage::prefixes, length, step), any,
                      any, interface.name, table, suppressed, false, marks_.mark});
      };
      if (!each.is_address()) add(Step::longer_route, marks_.table, each.length);
      add(Step::link, marks_.detour_table(interface.index), each.length - 1);
    }
  }
  table_.want(Owner::prefixes, rules);
}

void PrefixPlan::begin_review() {
  if (!routes_.empty()) unreviewed_ = routes_.size();
}

void PrefixPlan::review_some() {
  for (int count = 0; count < max_reviews_per_step && unreviewed_; ++count) {
    const auto next = routes_.upper_bound(reviewed_);
    if (!routes_.empty()) {
      plan(reviewed_ = (next == routes_.end() ? routes_.begin() : next)->first);
      table_.check(
          {placement_.tables_for(reviewed_).front(), reviewed_, metric_of(Rank::primary, marks_)});
    }
    if (--*unreviewed_ == 0) unreviewed_.reset();
  }
}

}  // namespace menger
