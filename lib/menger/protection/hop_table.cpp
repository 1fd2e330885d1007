#include "menger/protection/hop_table.hpp"

#include <algorithm>

namespace menger {

CopyLabel copy_label(const PathKey& key, bool is_toward_source) {
  return copy_label(key.source, key.target, key.generation, key.path, is_toward_source);
}

std::vector<LinkHandle> ProtectedHop::links() const {
  std::vector<LinkHandle> both;
  for (const auto& link : {toward_source, toward_target}) {
    if (link) both.push_back(*link);
  }
  return both;
}

PathCondition ProtectedHop::condition() const {
  return here + source_side + target_side.value_or(PathCondition{});
}

std::vector<Prefix> ProtectedHop::routed_prefixes(const PrefixFilter& filter) const {
  std::vector<Prefix> far = far_prefixes();
  std::erase_if(far, [&](const Prefix& each) {
    return !filter.accepts(each) || std::ranges::count(own_prefixes(), each) != 0;
  });
  return far;
}

bool ProtectedHop::is_vacated() const {
  return (toward_source ? source_side : here).is_vacated &&
         (toward_target ? target_side && target_side->is_vacated : here.is_vacated);
}

ProtectedHop* HopTable::find(const PathKey& key) {
  const auto found = hops_.find(key);
  return found == hops_.end() ? nullptr : &found->second;
}

std::pair<HopTable::Hops::const_iterator, HopTable::Hops::const_iterator> HopTable::range_of(
    const std::string& source, const std::string& target) const {
  return {hops_.lower_bound({source, target}),
          hops_.upper_bound({source, target, UINT64_MAX, UINT32_MAX})};
}

void HopTable::confirm(const PathKey& key, const PathCondition& target_side) {
  ProtectedHop& hop = hops_.at(key);
  hop.target_side = target_side;
  const auto first = hops_.lower_bound({key.source, key.target, key.generation});
  const auto last = hops_.upper_bound({key.source, key.target, key.generation, UINT32_MAX});
  const auto is_confirmed = [](const auto& each) { return each.second.target_side.has_value(); };
  if (std::count_if(first, last, is_confirmed) < hop.terms.paths) return;
  for (auto each = first; each != last; ++each) each->second.is_complete = true;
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
  std::vector<PathKey> diverted;
  if (newer.is_end() || newer.is_duplicated()) return diverted;
  for (auto next = range_of(key.source, key.target).first; next->first.generation < key.generation;
       ++next) {
    const ProtectedHop& older = next->second;
    if (older.is_end() || older.is_duplicated()) continue;
    if ((links_.enter_alike(*older.toward_source, *newer.toward_source) &&
         older.toward_target != newer.toward_target) ||
        (links_.enter_alike(*older.toward_target, *newer.toward_target) &&
         older.toward_source != newer.toward_source))
      diverted.push_back(next->first);
  }
  return diverted;
}

std::uint64_t HopTable::newest_generation(const std::string& source,
                                          const std::string& target) const {
  const auto [first, last] = range_of(source, target);
  return first == last ? 0 : std::prev(last)->first.generation;
}

// The newest whole generation, or failing any, whatever works.
std::vector<PathKey> HopTable::present_paths(const std::string& source,
                                             const std::string& target) const {
  std::vector<PathKey> present;
  std::pair<bool, std::uint64_t> best;
  for (auto [next, last] = range_of(source, target); next != last; ++next) {
    const auto& [key, hop] = *next;
    const std::pair merit(hop.is_complete, key.generation);
    if (!hop.target_side || merit < best) continue;
    if (merit > best) present.clear();
    best = merit;
    present.push_back(key);
  }
  return present;
}

std::vector<PathKey> HopTable::usable_paths(const std::string& source, const std::string& target,
                                            Family family) const {
  std::vector<PathKey> usable = present_paths(source, target);
  std::erase_if(usable, [&](const PathKey& key) {
    const ProtectedHop& hop = hops_.at(key);
    return !(hop.terms.families() - hop.condition().blocked).contains(family);
  });
  return usable;
}

std::vector<PathKey> HopTable::active_paths(const std::string& source, const std::string& target,
                                            Family family) const {
  std::vector<PathKey> active = usable_paths(source, target, family);
  if (active.empty()) return active;
  const Policy policy = hops_.at(active.front()).terms.policy;
  const auto penalty = [&](const PathKey& key) {
    PathCondition condition = hops_.at(key).condition();
    if (policy == Policy::duplicate) condition.degraded = 0;  // one more copy can only help
    return condition.penalty();
  };
  // A stalled path displaces no other, but keeps its copies, or nothing would show that it works
  // again.
  std::pair<std::uint32_t, std::uint32_t> least{UINT32_MAX, UINT32_MAX};
  for (const PathKey& key : active) {
    if (!hops_.at(key).ledger.is_stalled()) least = std::min(least, penalty(key));
  }
  std::erase_if(active, [&](const PathKey& key) { return penalty(key) > least; });
  if (policy == Policy::failover) active.resize(1);
  return active;
}

std::vector<PathKey> HopTable::active_paths(const std::string& source,
                                            const std::string& target) const {
  std::vector<PathKey> active;
  std::ranges::set_union(active_paths(source, target, Family::ipv4),
                         active_paths(source, target, Family::ipv6), std::back_inserter(active));
  return active;
}

}  // namespace menger
