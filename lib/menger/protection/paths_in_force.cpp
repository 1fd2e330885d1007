#include "menger/protection/paths_in_force.hpp"

#include <fmt/format.h>

namespace menger {
namespace {

bool are_alike(const Constraints& one, const Constraints& other) {
  return std::ranges::is_permutation(one.excluded_nodes, other.excluded_nodes) &&
         std::ranges::is_permutation(one.excluded_links, other.excluded_links) &&
         one.min_capacity == other.min_capacity;
}

}  // namespace

std::string describe_way(const Path& path) {
  return fmt::format("{}", fmt::join(path.nodes, " -> "));
}

PathsInForce PathsInForce::followed(const Station& station, const std::vector<PathKey>& keys,
                                    const Protection& wanted) {
  Generation theirs{keys.front().generation, {}, wanted};
  for (const PathKey& key : keys) {
    const ProtectedHop& hop = station.hops.all().at(key);
    const Outline& outline = hop.outline;
    theirs.terms = hop.terms;
    theirs.terms.source_prefixes.swap(theirs.terms.target_prefixes);
    theirs.paths.resize(key.path, {.working = false});
    theirs.paths.push_back({{.nodes = {outline.nodes.rbegin(), outline.nodes.rend()},
                             .links = {hop.route.rbegin(), hop.route.rend()},
                             .cost = outline.cost}});
    theirs.protection.policy = hop.terms.policy;
    theirs.protection.disjoint = outline.disjoint;
    theirs.protection.count = outline.count;
    theirs.may_share_risks = outline.may_share_risks;
    if (!are_alike(outline.constraints, wanted.constraints))
      theirs.protection.constraints = outline.constraints;
  }
  return PathsInForce(station, std::move(theirs), true);
}

PathKey PathsInForce::key_of(std::uint32_t path) const {
  return is_followed_ ? PathKey{protection.to, protection.from, number, path}
                      : PathKey{protection.from, protection.to, number, path};
}

const ProtectedHop* PathsInForce::hop_of(std::uint32_t path) const {
  const auto found = station_->hops.all().find(key_of(path));
  return found == station_->hops.all().end() ? nullptr : &found->second;
}

std::pair<std::vector<ProtectedPath>, Problems> PathsInForce::survey() const {
  std::vector<ProtectedPath> present = paths;
  Problems trouble;
  for (std::uint32_t path = 0; path < present.size(); ++path) {
    ProtectedPath& each = present[path];
    each.active = false;
    each.families = {};
    each.copies.reset();
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr || !each.working) continue;
    const PathCondition condition = hop->condition();
    each.mtu = condition.mtu;
    each.path.cost = condition.cost;
    each.path.risks = condition.risks;
    each.parallel_links = condition.parallel_links;
    add_problems(trouble, condition.problems);
    if (hop->is_duplicated()) each.copies = hop->ledger.copies();
    if (hop->ledger.is_stalled()) {
      add_problem(trouble, Problem(Code::copies_stalled, describe_way(each.path)));
    } else {
      each.families = hop->terms.families() - condition.blocked - condition.displaced;
    }
  }
  const PathKey any = key_of(0);
  for (const Family family : both_families) {
    for (const PathKey& key : station_->hops.active_paths(any.source, any.target, family)) {
      if (key.generation == number && key.path < present.size())
        present[key.path].active |= present[key.path].families.contains(family);
    }
  }
  return {std::move(present), std::move(trouble)};
}

// Traffic is not moved for a tie, nor for a set that only avoids links that it already uses.
Merit PathsInForce::merit(const Protection& wanted) const {
  if (protection != wanted || is_superseded || terms.source_prefixes != station_->options.prefixes)
    return {};
  const bool duplicates = wanted.policy == Policy::duplicate;
  std::vector<ProbedPath> clean;
  for (std::uint32_t path = 0; path < paths.size(); ++path) {
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr) return {};
    const PathCondition condition = hop->condition();
    if (condition.is_outdated || condition.blocks_all(hop->terms.families()) ||
        condition.capacity < wanted.constraints.min_capacity)
      return {};
    // A degraded path still helps with copies, so it gives way only to as many clean ones.
    if (condition.drained == 0 && (condition.degraded == 0 || duplicates))
      clean.push_back({paths[path].path, condition.blocked - displaced()});
  }
  // Any path without a penalty beats those with one.
  if (clean.empty() && has_path()) return {.paths = 1};
  Merit merit = merit_of(clean, wanted.count == 0);
  // Traffic takes the first, so after a change of cost the same paths in a new order are better.
  if (!std::ranges::is_sorted(clean, {}, [](const ProbedPath& each) { return each.path.cost; }))
    --merit.saving;
  if (duplicates && count_penalised().degraded > 0) merit.saving = -max_total_cost;
  return merit;
}

Families PathsInForce::displaced() const {
  Families families;
  for (std::uint32_t path = 0; path < paths.size(); ++path) {
    if (const ProtectedHop* hop = hop_of(path)) families = families | hop->condition().displaced;
  }
  return families;
}

PathsInForce::Penalised PathsInForce::count_penalised() const {
  Penalised counts;
  for (std::uint32_t path = 0; path < paths.size(); ++path) {
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr) continue;
    const auto [drained, degraded] = hop->condition().penalty();
    counts.drained += drained > 0 ? 1 : 0;
    counts.degraded += degraded > 0 ? 1 : 0;
  }
  return counts;
}

}  // namespace menger
