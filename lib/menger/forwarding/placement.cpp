#include "menger/forwarding/placement.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

void add_fence(std::uint32_t table, const Prefix& prefix, RouteType type, KernelState& state) {
  state.routes[{table, prefix, fence_metric}].type = type;
}

}  // namespace

std::uint32_t Placement::rule_priority(int length) const {
  std::uint32_t priority = marks_.rule_priority;
  for (const auto& [suppressed, look_up] : host_.look_ups) {
    if (suppressed < length) priority = std::min(priority, std::max(look_up, 1U) - 1);
  }
  return priority;
}

Problem Placement::find_diversion(const Prefix& prefix) const {
  if (host_.look_ups.empty()) return Problem(Code::table_unused, std::to_string(marks_.table));
  return prefix.is_default() ? host_.default_rivals[prefix.family] : Problem{};
}

// A single address within a LAN is announced on purpose, as for a machine that has moved.
Problem Placement::objection_to(const Prefix& prefix) const {
  for (int length = prefix.length; length > 0 && !host_.connected.empty(); --length) {
    const auto [first, last] = host_.connected.equal_range(cut_to(prefix, length));
    for (auto each = first; each != last; ++each) {
      const auto& [to, subnet] = *each;
      if (subnet.is_up && (subnet.is_lan || to == prefix))
        return Problem(Code::connected_wins, to_string(prefix), to_string(to), subnet.name);
    }
    if (prefix.is_address()) break;
  }
  return {};
}

bool Placement::is_dropped(const Prefix& prefix) const {
  for (int length = prefix.length; length >= 0 && marks_.table == main_table; --length) {
    const auto cover = host_.covers.find(cut_to(prefix, length));
    if (cover != host_.covers.end()) return cover->second;
  }
  return false;
}

std::vector<Prefix> Placement::holes_in(const Prefix& prefix) const {
  const bool is_apart = marks_.table != main_table;
  std::vector<Prefix> holes;
  for (const auto& [own, way] : own_) {
    const bool is_hidden =
        (way.extent == Way::Extent::covered || way.extent == Way::Extent::by_default) &&
        way.cover_length <= prefix.length;
    if (prefix.contains(own) && own != prefix && (is_apart || is_hidden)) holes.push_back(own);
  }
  for (auto each = host_.connected.lower_bound(prefix);
       is_apart && each != host_.connected.end() && prefix.contains(each->first); ++each) {
    if (each->second.is_up) holes.push_back(each->first);
  }
  return holes;
}

bool Placement::is_aside(const Prefix& prefix) const {
  return marks_.table == main_table &&
         (prefix.is_default() || has_any_within(host_.far_ends, prefix) ||
          !holes_in(prefix).empty()) &&
         !is_dropped(prefix);
}

std::vector<std::uint32_t> Placement::tables_for(const Prefix& prefix) const {
  const bool is_far_end = host_.far_ends.contains(prefix);
  if (!is_aside(prefix))
    return {is_far_end && !is_dropped(prefix) ? marks_.forwarded_table() : marks_.table};
  if (is_far_end) return {marks_.forwarded_table()};
  return {marks_.forwarded_table(), marks_.local_table()};
}

KernelState Placement::plan(const std::set<Prefix>& routed,
                            const std::set<std::uint32_t>& detours) const {
  KernelState state;
  for (const Prefix& prefix : routed) {
    const std::vector<std::uint32_t> tables = tables_for(prefix);
    if (tables.front() == main_table) continue;
    if (tables.front() != marks_.table) add_aside(prefix, state);
    for (auto end = host_.far_ends.lower_bound(prefix);
         end != host_.far_ends.end() && prefix.contains(*end); ++end) {
      add_fence(marks_.table == main_table ? marks_.local_table() : marks_.table, *end,
                RouteType::thrown, state);
    }
    for (const Prefix& hole : holes_in(prefix)) {
      for (const std::uint32_t table : tables) add_fence(table, hole, RouteType::thrown, state);
      for (const std::uint32_t table : detours) add_fence(table, hole, RouteType::thrown, state);
    }
  }
  for (const auto& [prefix, way] : own_) {
    if (!prefix.is_default() &&
        (way.extent == Way::Extent::part || way.extent == Way::Extent::none))
      add_block(prefix, way, state);
  }
  return state;
}

void Placement::add_rule(std::uint8_t length, Step step, KernelRule rule,
                         KernelState& state) const {
  rule.priority = rule_priority(length);
  rule.turn = turn_of(Stage::prefixes, length, step, rule.from.length);
  state.rules.insert(std::move(rule));
}

void Placement::add_aside(const Prefix& prefix, KernelState& state) const {
  const Prefix any{prefix.family};
  const std::uint8_t length = prefix.length;
  // The host's own route to just this prefix wins too, unless it is a default.
  add_rule(length, Step::host_route,
           {.from = any,
            .to = prefix,
            .table = main_table,
            .suppressed_length = std::max(length - 1, 0)},
           state);
  add_rule(length, Step::forwarded,
           {.from = any,
            .to = any,
            .interface = "lo",
            .table = marks_.forwarded_table(),
            .suppressed_length = length - 1,
            .is_inverted = true},
           state);
  KernelRule local{.from = any, .to = prefix, .interface = "lo", .table = marks_.local_table()};
  if (!prefix.is_default()) return add_rule(length, Step::local, local, state);
  for (const auto& [own, way] : own_) {
    local.from = own;
    if (own.family == prefix.family && !own.is_default() && !is_on_uplink(own))
      add_rule(length, Step::local, local, state);
  }
  // Such an error is about a forwarded packet, and must go back through any NAT that it came by.
  local.from = any;
  local.is_for_icmp = local.is_for_too_big = true;
  add_rule(length, Step::local, local, state);
  state.rules.insert({last_resort_priority, last_turn, any, any, {}, marks_.local_table()});
}

// All that the host sends by its own default route would then be from that prefix.
bool Placement::is_on_uplink(const Prefix& prefix) const {
  return std::ranges::any_of(host_.uplinks[prefix.family],
                             [&](unsigned uplink) { return interfaces_.holds(uplink, prefix); });
}

// What comes for the rest of a block must not go back out by a default route.
void Placement::add_block(const Prefix& block, const Way& way, KernelState& state) const {
  KernelRule rule{.from = Prefix{block.family},
                  .to = block,
                  .table = marks_.table,
                  .suppressed_length = block.length - 1};
  add_rule(block.length, Step::own_route, rule, state);
  if (std::exchange(rule.table, main_table) != main_table)
    add_rule(block.length, Step::host_route, rule, state);
  add_rule(block.length, Step::block,
           {.from = rule.from, .to = block, .table = marks_.block_table()}, state);
  add_fence(marks_.block_table(), block, RouteType::unreachable, state);
  for (const std::set<Prefix>* ways : {&way.elsewhere, &host_.far_ends}) {
    for (const Prefix& each : *ways) {
      if (block.contains(each)) add_fence(marks_.block_table(), each, RouteType::thrown, state);
    }
  }
}

Problem find_rival(const RouteKey& key, const std::optional<FoundRoute>& winner,
                   const KernelMarks& marks) {
  const Prefix& prefix = key.to;
  // Elsewhere, the host's own packets need not take the route that forwarded ones do.
  if (key.table != main_table) {
    const bool is_beside = winner && winner->key.to == prefix && winner->key.table == marks.table;
    if (!is_beside || (prefix.is_default() && key.table != marks.table)) return {};
  }
  if (!winner) return Problem(Code::route_dropped, to_string(prefix));
  const Prefix& to = winner->key.to;
  if (to.length > prefix.length || (to == prefix && winner->protocol == marks.protocol)) return {};
  return describe_rival(prefix, *winner);
}

}  // namespace menger
