#include "menger/forwarding/prefix_plan.hpp"

#include <algorithm>
#include <iterator>

#include "menger/forwarding/link_routes.hpp"

namespace menger {
namespace {

/// So that no news of a failure waits for long.
constexpr int max_reviews_per_step = 128;

std::uint32_t detour_table(unsigned interface, const KernelMarks& marks) {
  return marks.first_table + detour_table_offset + interface;
}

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
  std::map<RouteKey, KernelRoute> entries = entries_for(prefix);
  for (auto& [key, route] : entries) table_.want(key, std::move(route), is_urgent);
  const ForwardingTable::Routes& present = table_.routes(Owner::prefixes);
  for (auto each = present.lower_bound({0, prefix});
       each != present.end() && each->first.to == prefix; ++each) {
    if (!entries.contains(each->first)) table_.drop(each->first);
  }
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
    entries[{main_table, prefix, metric_of(rank, marks_)}] = {way.next_hops,
                                                              sources_[prefix.family], way.mtu};
  };
  const auto add_detour = [&](unsigned interface, const KernelRoute& way) {
    entries[{detour_table(interface, marks_), prefix, marks_.metric}] = way;
  };
  if (backup) add_main(Rank::backup, *backup);
  if (!primary) return entries;
  add_main(Rank::primary, *primary);
  if (protected_.contains(prefix)) {
    for (const auto& [handle, link] : links_) {
      if (link.interface() != 0) add_detour(link.interface(), *primary);
    }
  }
  if (backup && route.takes_detours) add_detour(primary->next_hops.front().interface, *backup);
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
      const std::uint32_t turn = marks_.rule_priority + last_detour_priority - 2 * each.length;
      if (!each.is_address())
        rules.insert({turn - 1, any, any, interface.name, false, main_table, each.length});
      rules.insert({turn, any, any, interface.name, false, detour_table(interface.index, marks_),
                    each.length - 1});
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
    if (!routes_.empty()) plan(reviewed_ = (next == routes_.end() ? routes_.begin() : next)->first);
    if (--*unreviewed_ == 0) unreviewed_.reset();
  }
}

}  // namespace menger
