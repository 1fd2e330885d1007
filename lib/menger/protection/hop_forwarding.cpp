#include "menger/protection/hop_forwarding.hpp"

#include <algorithm>
#include <set>
#include <tuple>

namespace menger {
namespace {

/// What is left of a path: its cost, and its links.
using Remainder = std::pair<Cost, std::uint32_t>;

/// One of the two directions of a transit hop.
struct Way {
  const std::vector<Prefix>& from;
  const std::vector<Prefix>& to;
  LinkHandle in;
  LinkHandle out;
  Remainder remainder;
};

/// The directions that need rules, and have a whole path ahead.
std::vector<Way> ways_through(const ProtectedHop& hop) {
  if (hop.is_end() || hop.is_duplicated()) return {};
  const auto& [policy, paths, sources, targets] = hop.terms;
  const Cost behind = hop.source_side.cost;
  const Cost ahead = hop.target_side ? hop.here.cost + hop.target_side->cost : 0;
  std::vector<Way> ways{
      {targets, sources, *hop.toward_target, *hop.toward_source, {behind, hop.source_distance}}};
  if (hop.target_side) {
    ways.push_back(
        {sources, targets, *hop.toward_source, *hop.toward_target, {ahead, hop.target_distance}});
  }
  return ways;
}

std::vector<Prefix> of_family(std::vector<Prefix> prefixes, Family family) {
  std::erase_if(prefixes, [family](const Prefix& each) { return each.family != family; });
  return prefixes;
}

/// Equal for the links that come in by one interface.
std::uint64_t entrance(const HopTable& table, LinkHandle link) {
  const unsigned interface = table.links().of(link).interface();
  return interface == 0 ? link : std::uint64_t{interface} << 32U;
}

EndRoute route_over(const HopTable& table, const std::vector<PathKey>& paths, Family family) {
  const ProtectedHop& first = table.all().at(paths.front());
  EndRoute route{.from = of_family(first.own_prefixes(), family),
                 .node = first.toward_source ? paths.front().source : paths.front().target,
                 .cost = first.condition().cost};
  for (const PathKey& each : paths) {
    const ProtectedHop& hop = table.all().at(each);
    route.out.push_back(hop.only_link());
    if (hop.is_duplicated())
      route.labels.push_back(copy_label(each, hop.toward_source.has_value()));
    route.mtu = std::min(route.mtu, hop.condition().mtu);
  }
  return route;
}

// A prefix that lies behind several nodes goes to the nearest.
void add_routes(const HopTable& table, const PrefixFilter& filter, Forwarding& forwarding) {
  std::set<std::pair<std::string, std::string>> protections;
  for (const auto& [key, hop] : table.all()) {
    if (hop.is_end()) protections.emplace(key.source, key.target);
  }
  using Distance = std::tuple<bool, decltype(PathCondition{}.penalty()), Cost>;
  std::map<Prefix, std::pair<Distance, std::vector<PathKey>>> nearest;
  for (const Family family : both_families) {
    for (const auto& [source, target] : protections) {
      const std::vector<PathKey> active = table.active_paths(source, target, family);
      if (active.empty()) continue;
      const ProtectedHop& first = table.all().at(active.front());
      const PathCondition condition = first.condition();
      const PathCondition& beyond = first.toward_source ? first.source_side : *first.target_side;
      const Distance distance(beyond.displaced.contains(family), condition.penalty(),
                              condition.cost);
      for (const Prefix& far : of_family(first.routed_prefixes(filter), family)) {
        auto& best = nearest.try_emplace(far, distance, active).first->second;
        if (distance < best.first) best = {distance, active};
      }
    }
  }
  for (const auto& [far, best] : nearest) {
    const PathKey& active = best.second.front();
    forwarding.routes.emplace_back(route_over(table, best.second, far.family)).to = far;
    std::vector<PathKey> others = table.usable_paths(active.source, active.target, far.family);
    std::erase(others, active);
    if (!others.empty())
      forwarding.standby_routes.emplace_back(route_over(table, {others.front()}, far.family)).to =
          far;
  }
}

// Each generation has labels of its own, so a hop can take copies before its path is whole.
void add_copy_hops(const HopTable& table, Forwarding& forwarding) {
  for (const auto& [key, hop] : table.all()) {
    if (!hop.is_duplicated()) continue;
    if (hop.toward_source) {
      forwarding.copy_hops.push_back(
          {copy_label(key, false), hop.source_distance, *hop.toward_source, hop.toward_target});
    }
    if (hop.toward_target) {
      forwarding.copy_hops.push_back(
          {copy_label(key, true), hop.target_distance, *hop.toward_target, hop.toward_source});
    }
  }
  for (const CopyHop& hop : forwarding.copy_hops) forwarding.copy_links.insert(hop.in);
}

// Where two protections want one rule, the shorter remainder gets it. The next node then has a
// shorter one still, so no packet goes round in a loop.
std::vector<TransitRule> transit_rules(const HopTable& table) {
  struct Claim {
    const PathKey* key;
    Remainder remainder;
    TransitRule rule;
  };
  std::map<std::tuple<Prefix, Prefix, std::uint64_t>, std::vector<Claim>> claims;
  const auto add = [&](const Claim& claim) {
    auto& rivals = claims[{claim.rule.from, claim.rule.to, entrance(table, claim.rule.in)}];
    // Keys ascend by generation, so a newer rule replaces an older one.
    std::erase_if(rivals, [&](const Claim& each) {
      return each.key->source == claim.key->source && each.key->target == claim.key->target;
    });
    rivals.push_back(claim);
  };
  for (const auto& [key, hop] : table.all()) {
    for (const Way& way : ways_through(hop)) {
      for (const Prefix& from : way.from) {
        for (const Prefix& to : of_family(way.to, from.family))
          add({&key, way.remainder, {from, to, way.in, way.out}});
      }
    }
  }
  std::vector<TransitRule> rules;
  rules.reserve(claims.size());
  for (const auto& [match, rivals] : claims)
    rules.push_back(std::ranges::min_element(rivals, {}, &Claim::remainder)->rule);
  return rules;
}

// An error does not tell which protection it is about, so it takes the shortest of the ways to its
// destination. The next node then has a shorter one still, so no error goes round in a loop.
std::vector<ErrorRule> error_rules(const HopTable& table, const std::vector<EndRoute>& routes) {
  using Length = std::uint32_t;
  std::map<std::pair<Prefix, std::optional<std::uint64_t>>, std::pair<Length, ErrorRule>> shortest;
  const auto offer = [&](const ErrorRule& rule, Length length) {
    const auto in = rule.in ? std::optional(entrance(table, *rule.in)) : std::nullopt;
    auto& best = shortest.try_emplace({rule.to, in}, length, rule).first->second;
    if (length <= best.first) best = {length, rule};
  };
  for (const auto& [key, hop] : table.all()) {
    const Families carried = hop.terms.families() - hop.condition().blocked;
    for (const Way& way : ways_through(hop)) {
      const Length length = way.remainder.second;
      for (const Prefix& to : way.to) {
        // A rule for every address would take all of this node's own ICMP.
        if (!carried.contains(to.family) || to.is_default()) continue;
        offer({to, way.in, way.out}, length);
        // A protection of this node's own takes its errors there, and its pings.
        if (std::ranges::count(routes, to, &EndRoute::to) == 0) offer({to, {}, way.out}, length);
      }
    }
  }
  std::vector<ErrorRule> rules;
  rules.reserve(shortest.size());
  for (const auto& [match, best] : shortest) rules.push_back(best.second);
  return rules;
}

}  // namespace

Forwarding forwarding_for(const HopTable& hops, const PrefixFilter& filter) {
  Forwarding forwarding{.rules = transit_rules(hops)};
  add_routes(hops, filter, forwarding);
  add_copy_hops(hops, forwarding);
  forwarding.error_rules = error_rules(hops, forwarding.routes);
  for (const auto& [key, hop] : hops.all()) {
    for (const LinkHandle link : hop.links()) forwarding.used_links.insert(link);
  }
  return forwarding;
}

}  // namespace menger
