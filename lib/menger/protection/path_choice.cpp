#include "menger/protection/path_choice.hpp"

#include <algorithm>

namespace menger {
namespace {

constexpr int max_rounds = 10;

Families carried_by(std::span<const ProbedPath> paths) {
  Families carried;
  for (const ProbedPath& each : paths) {
    if (!each.refusal) carried = carried | (all_families - each.blocked);
  }
  return carried;
}

bool share_a_node(const Path& one, const Path& other) {
  const auto inner = std::span(one.nodes).subspan(1, one.nodes.size() - 2);
  return std::ranges::find_first_of(inner, other.nodes) != inner.end();
}

bool share_a_link(const Path& one, const Path& other) {
  for (std::size_t hop = 0; hop < one.links.size(); ++hop) {
    const auto same = std::ranges::find(other.links, one.links[hop]);
    if (same != other.links.end() && std::ranges::count(other.nodes, one.nodes[hop]) != 0)
      return true;
  }
  return false;
}

}  // namespace

Merit merit_of(std::span<const ProbedPath> paths, bool may_be_fewer) {
  Merit merit{.families = carried_by(paths).size()};
  std::vector<Path> accepted;
  for (const ProbedPath& each : paths) {
    if (each.refusal) continue;
    merit.whole_paths += each.blocked.empty() ? 1 : 0;
    ++merit.paths;
    merit.saving -= each.path.cost;
    accepted.push_back(each.path);
  }
  merit.diversity = diversity_of(accepted);
  merit.is_independent = may_be_fewer && merit.whole_paths > 1 && merit.diversity == Diversity{};
  return merit;
}

std::optional<PathChoice::Round> PathChoice::next_round() {
  // A search for one family alone is of use only while a family has no path.
  if (best_.families == all_families.size()) {
    std::erase_if(detours_, [](const Round& each) { return each.is_for_one_family; });
  }
  if (detours_.empty() || rounds_ == max_rounds) {
    const int paths = std::max(best_.paths, to_beat_.paths);
    const bool is_short = paths < needed_paths_;
    const int families = std::max(best_.families, needed_paths_ > 0 ? to_beat_.families : 0);
    if (is_settled_only_ || takes_recovering_links() ||
        (families == all_families.size() && !is_short))
      return std::nullopt;
    // A link that may flap again is better than none, but is taken only for a family without a way,
    // or for a path that is needed.
    settled_families_ = families;
    if (is_short) settled_paths_ = paths;
    detours_ = {{LinkFitness::recovering}};
    rounds_ = 0;
  }
  ++rounds_;
  round_ = std::move(detours_.front());
  detours_.pop_front();
  return round_;
}

std::vector<ProbedPath> PathChoice::gather(std::vector<Path> found, Disjoint disjoint,
                                           std::size_t most) const {
  if (const auto& partner = round_.partner) {
    std::erase_if(found, [&](const Path& path) {
      return share_a_link(path, *partner) ||
             (disjoint == Disjoint::node && share_a_node(path, *partner));
    });
    found.resize(std::min(found.size(), most - 1));
    if (!found.empty())
      found.insert(std::ranges::upper_bound(found, partner->cost, {}, &Path::cost), *partner);
  }
  std::vector<ProbedPath> paths;
  paths.reserve(found.size());
  for (Path& path : found) paths.push_back({std::move(path)});
  return paths;
}

bool PathChoice::is_worth_probing(std::span<const ProbedPath> paths) const {
  return merit_of(paths, may_be_fewer_) > std::max(best_, to_beat_);
}

void PathChoice::consider(std::vector<ProbedPath> paths) {
  plan_detours(paths);
  const auto refused =
      std::ranges::find_if(paths, [](const ProbedPath& each) { return each.refusal.has_value(); });
  if (refused != paths.end() && std::ssize(paths) > most_paths_) {
    refusal_ = refused->refusal;
    most_paths_ = static_cast<int>(paths.size());
  }

  const Merit merit = merit_of(paths, may_be_fewer_);
  const bool gains = merit.families > settled_families_ || merit.paths > settled_paths_;
  if (merit <= best_ || !gains || !(kept_ - carried_by(paths)).empty()) return;
  best_ = merit;
  if (merit <= to_beat_) return;
  chosen_.clear();
  for (ProbedPath& each : paths) {
    if (!each.refusal) chosen_.push_back(std::move(each.path));
  }
}

// The first round's trouble is met by asking for the families outright. Refusals in any round are
// met by one detour that avoids the first link that each blames, and one that avoids the second.
void PathChoice::plan_detours(std::span<const ProbedPath> paths) {
  Round one = round_;
  Round other = round_;
  Families wanted;
  const auto add = [](std::vector<LinkEnd>& links, const LinkEnd& link) {
    if (std::ranges::count(links, link) == 0) links.push_back(link);
  };
  for (const ProbedPath& each : paths) {
    if (each.blamed.empty()) continue;
    if (!is_by_name_only_) wanted = wanted | each.wanted;
    // A link may carry a family, and yet be too small for its copies.
    if (!each.refusal && !is_by_name_only_ && needed_paths_ == 0) continue;
    add(one.avoided_links, each.blamed.front());
    add(other.avoided_links, each.blamed.back());
  }
  if (rounds_ == 1 && !wanted.empty()) detours_.push_back({round_.least_fitness, {}, wanted});
  if (rounds_ == 1 && wanted == all_families) plan_single_families(paths);
  if (one.avoided_links != round_.avoided_links) detours_.push_back(one);
  if (other.avoided_links != round_.avoided_links && other.avoided_links != one.avoided_links)
    detours_.push_back(other);
}

// Each family that lacks a path looks for one beside the other's, and then for any.
void PathChoice::plan_single_families(std::span<const ProbedPath> paths) {
  const auto accepted =
      std::ranges::find_if(paths, [](const ProbedPath& each) { return !each.refusal; });
  (all_families - carried_by(paths)).for_each([&](Family family) {
    const Round alone{round_.least_fitness, {}, {family}, true};
    if (accepted != paths.end()) {
      Round& beside = detours_.emplace_back(alone);
      const Path& partner = beside.partner.emplace(accepted->path);
      for (std::size_t hop = 0; hop < partner.links.size(); ++hop)
        beside.avoided_links.push_back({partner.nodes[hop], partner.links[hop]});
    }
    detours_.push_back(alone);
  });
}

std::optional<Objection> PathChoice::refusal() const {
  return std::max(best_.paths, to_beat_.paths) < most_paths_ ? refusal_ : std::nullopt;
}

}  // namespace menger
