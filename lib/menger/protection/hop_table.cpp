#include "menger/protection/hop_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace menger {
namespace {

bool same_protection(const PathKey& one, const PathKey& other) {
  return one.source == other.source && one.target == other.target;
}

bool is_end(const ProtectedHop& hop) { return !hop.toward_source || !hop.toward_target; }

/// At an end: the other end's prefixes.
const std::vector<Prefix>& far_prefixes(const Terms& terms, bool at_source) {
  return at_source ? terms.target_prefixes : terms.source_prefixes;
}

bool has_family(const std::vector<Prefix>& prefixes, Family family) {
  return std::ranges::find(prefixes, family, &Prefix::family) != prefixes.end();
}

using RuleMap = std::map<std::tuple<Prefix, Prefix, LinkHandle>, LinkHandle>;

void add_rules(const ProtectedHop& hop, RuleMap& rules) {
  for (const Prefix& source : hop.terms.source_prefixes) {
    for (const Prefix& target : hop.terms.target_prefixes) {
      if (source.family != target.family) continue;
      rules[{target, source, *hop.toward_target}] = *hop.toward_source;
      if (hop.confirmed) rules[{source, target, *hop.toward_source}] = *hop.toward_target;
    }
  }
}

}  // namespace

ProtectedHop* HopTable::find(const PathKey& key) {
  const auto found = hops_.find(key);
  return found == hops_.end() ? nullptr : &found->second;
}

void HopTable::confirm(const PathKey& key) {
  ProtectedHop& hop = hops_.at(key);
  hop.confirmed = true;
  const auto generation = select([&](const PathKey& other, const ProtectedHop& its) {
    return same_protection(key, other) && other.generation == key.generation && its.confirmed;
  });
  if (generation.size() < hop.terms.paths) return;
  for (const PathKey& other : generation) hops_.at(other).complete = true;
}

std::vector<PathKey> HopTable::select(
    const std::function<bool(const PathKey&, const ProtectedHop&)>& wanted) const {
  std::vector<PathKey> keys;
  for (const auto& [key, hop] : hops_) {
    if (wanted(key, hop)) keys.push_back(key);
  }
  return keys;
}

std::vector<PathKey> HopTable::diverted_by(const PathKey& key) const {
  const ProtectedHop& newer = hops_.at(key);
  if (is_end(newer)) return {};
  return select([&](const PathKey& other, const ProtectedHop& older) {
    return same_protection(key, other) && other.generation < key.generation &&
           (older.toward_source == newer.toward_source) !=
               (older.toward_target == newer.toward_target);
  });
}

// The newest whole generation, or failing any, whatever works.
std::vector<PathKey> HopTable::active_paths(const std::string& source,
                                            const std::string& target) const {
  const PathKey first{source, target};
  std::vector<PathKey> active;
  std::pair<bool, std::uint64_t> best;
  for (auto next = hops_.lower_bound(first);
       next != hops_.end() && same_protection(first, next->first); ++next) {
    const auto& [key, hop] = *next;
    const std::pair merit(hop.complete, key.generation);
    if (!hop.confirmed || merit < best) continue;
    if (merit > best) active.clear();
    best = merit;
    if (active.empty() || hop.terms.policy == Policy::spread) active.push_back(key);
  }
  return active;
}

std::optional<std::string> HopTable::find_clash(const PathKey& key, const Terms& terms,
                                                std::string_view here) const {
  for (const auto& [other, hop] : hops_) {
    if (same_protection(key, other)) continue;
    const Terms& its = hop.terms;
    auto sources = find_overlap(terms.source_prefixes, its.source_prefixes);
    auto targets = find_overlap(terms.target_prefixes, its.target_prefixes);
    if (!sources || !targets) {
      sources = find_overlap(terms.source_prefixes, its.target_prefixes);
      targets = find_overlap(terms.target_prefixes, its.source_prefixes);
    }
    if (!sources || !targets) continue;
    if (key.source == other.target && key.target == other.source) {
      return fmt::format("the protection from '{}' to '{}' already covers both directions",
                         other.source, other.target);
    }
    return fmt::format(
        "it clashes at '{}' with the protection from '{}' to '{}': both carry traffic between {} "
        "and {}",
        here, other.source, other.target, to_string(sources->first), to_string(targets->first));
  }
  return std::nullopt;
}

Forwarding HopTable::forwarding() const {
  Forwarding forwarding;
  RuleMap rules;
  const PathKey* routed = nullptr;
  // Keys ascend by generation, so a newer rule replaces an older one.
  for (const auto& [key, hop] : hops_) {
    if (!is_end(hop)) {
      add_rules(hop, rules);
    } else if (routed == nullptr || !same_protection(*routed, key)) {
      routed = &key;
      add_routes(active_paths(key.source, key.target), forwarding.routes);
    }
  }
  for (const auto& [match, out] : rules) {
    forwarding.rules.push_back({std::get<0>(match), std::get<1>(match), std::get<2>(match), out});
  }
  return forwarding;
}

void HopTable::add_routes(const std::vector<PathKey>& active, std::vector<EndRoute>& routes) const {
  if (active.empty()) return;
  const ProtectedHop& first = hops_.at(active.front());
  const bool at_source = !first.toward_source;
  std::vector<LinkHandle> links;
  links.reserve(active.size());
  for (const PathKey& key : active)
    links.push_back(*(at_source ? hops_.at(key).toward_target : hops_.at(key).toward_source));
  for (const Prefix& far : far_prefixes(first.terms, at_source)) {
    if (has_family(far_prefixes(first.terms, !at_source), far.family))
      routes.push_back({far, links});
  }
}

}  // namespace menger
