#include "menger/forwarding/rule_order.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

namespace menger {

void order_rules(std::set<KernelRule>& rules, const KernelMarks& marks,
                 const std::function<bool(const Prefix&)>& has_longer_route) {
  const auto is_ordered = [&](const KernelRule& rule) {
    return rule.priority - marks.rule_priority <= 1;
  };
  const auto turn_of = [](const KernelRule& rule) {
    return std::tuple(rule.is_for_icmp, -rule.to.length, -rule.from.length);
  };
  std::set<Prefix> prefixes;
  std::set<std::tuple<bool, int, int>> turns;
  for (const KernelRule& rule : rules) {
    if (!is_ordered(rule)) continue;
    // Every prefix is the `to` of some rule, since a protection covers both directions.
    prefixes.insert(rule.to);
    turns.insert(turn_of(rule));
  }
  // In their order, a prefix comes right before those within it.
  const auto nest = [](const Prefix& one, const Prefix& next) { return one.contains(next); };
  if (std::ranges::adjacent_find(prefixes, nest) == prefixes.end() &&
      std::ranges::none_of(prefixes, has_longer_route))
    return;

  for (KernelRule rule : std::exchange(rules, {})) {
    if (is_ordered(rule)) {
      const auto turn =
          static_cast<std::uint32_t>(std::distance(turns.begin(), turns.find(turn_of(rule))));
      rule.priority = marks.rule_priority + std::min(2 * turn + 1, first_detour_priority - 1);
      if (!rule.to.is_address()) {
        rules.insert({rule.priority - 1, rule.from, rule.to, rule.interface, rule.is_for_icmp,
                      main_table, rule.to.length});
      }
    }
    rules.insert(std::move(rule));
  }
}

}  // namespace menger
