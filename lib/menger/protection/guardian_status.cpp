// The part of Guardian that keeps track of the paths in force, whichever end has installed them.

#include <fmt/format.h>

#include <algorithm>

#include "menger/protection/guardian.hpp"

namespace menger {
namespace {

constexpr std::string_view degraded_cause = "a path loses packets, or a node on it restarts";

/// As the target sees it. Through an older daemon it learns the links only.
Path reversed_path(const ProtectedHop& hop) {
  Path path{.links = {hop.route.rbegin(), hop.route.rend()}};
  if (hop.outline) {
    path.nodes.assign(hop.outline->nodes.rbegin(), hop.outline->nodes.rend());
    path.cost = hop.outline->cost;
  }
  return path;
}

std::string describe_stall(const Path& path) {
  return fmt::format("no copies get through {}", fmt::join(path.nodes, " -> "));
}

bool are_alike(const Constraints& one, const Constraints& other) {
  return std::ranges::is_permutation(one.excluded_nodes, other.excluded_nodes) &&
         std::ranges::is_permutation(one.excluded_links, other.excluded_links) &&
         one.min_capacity == other.min_capacity;
}

}  // namespace

ProtectionStatus Guardian::status() const {
  const bool follows = phase_ == Phase::following;
  ProtectionStatus status{follows ? current_.protection : protection_, current_.paths};
  status.problem = refresh(status.paths);
  add_problem(status.problem, problem_);
  add_problem(status.problem, describe_risk());
  status.families = current_.terms.families();
  status.may_share_risks = current_.may_share_risks;
  return status;
}

std::string Guardian::refresh(std::vector<ProtectedPath>& paths) const {
  std::string trouble;
  for (std::uint32_t path = 0; path < paths.size(); ++path) {
    ProtectedPath& each = paths[path];
    each.active = false;
    each.families = {};
    each.copies.reset();
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr || !each.working) continue;
    const PathCondition condition = hop->condition();
    each.mtu = condition.mtu;
    if (hop->is_reported()) each.path.cost = condition.cost;
    each.families = hop->terms.families() - condition.blocked - condition.displaced;
    add_problem(trouble, condition.problem);
    if (hop->is_duplicated()) each.copies = hop->ledger.copies();
    if (!hop->ledger.is_stalled()) continue;
    each.families = {};
    add_problem(trouble, describe_stall(each.path));
  }
  const PathKey any = key_of(0);
  for (const Family family : both_families) {
    for (const PathKey& key :
         context_.signaller.table().active_paths(any.source, any.target, family)) {
      if (key.generation == current_.number && key.path < paths.size())
        paths[key.path].active |= paths[key.path].families.contains(family);
    }
  }
  return trouble;
}

bool Guardian::follow() {
  const std::vector<PathKey> keys =
      context_.signaller.table().present_paths(protection_.to, protection_.from);
  if (keys.empty()) {
    if (phase_ != Phase::following) return false;
    if (has_path()) {
      failure_ = fmt::format("'{}' has given it up", protection_.to);
      current_.paths.clear();
      report(ProtectionChange::no_path, failure_);
    }
    must_search_again_ = true;
    rest({});
    return false;
  }

  const ProtectedHop& hop = context_.signaller.table().hops().at(keys.front());
  const bool is_new = phase_ != Phase::following || keys.front().generation != current_.number;
  if (is_new && !hop.complete) return phase_ == Phase::following;
  if (is_new) adopt(keys);
  std::optional<Error> clash;
  if (!hop.outline) current_.protection = protection_;
  current_.protection.policy = hop.terms.policy;
  if (current_.protection != protection_) {
    clash = Error(describe_reverse_clash(protection_.to, protection_.from) +
                  ", on other terms; change them there");
  }
  problem_ = clash && !caller_waits_ ? clash->what() : "";
  if (is_new && !(clash && caller_waits_))
    report(ProtectionChange::installed, fmt::format("'{}' has installed it", protection_.to));
  answer_caller(clash);
  return true;
}

void Guardian::adopt(const std::vector<PathKey>& keys) {
  phase_ = Phase::following;
  phase_ends_ = refresh_at_ = Instant::max();
  next_ = {};
  probed_.clear();
  failure_.clear();
  shortfall_.clear();
  current_ = {keys.front().generation, {}, protection_};
  for (const PathKey& key : keys) {
    const ProtectedHop& hop = context_.signaller.table().hops().at(key);
    current_.terms = hop.terms;
    current_.terms.source_prefixes.swap(current_.terms.target_prefixes);
    current_.paths.resize(key.path, {.working = false});
    current_.paths.push_back({reversed_path(hop)});
    if (!hop.outline) continue;
    current_.protection.disjoint = hop.outline->disjoint;
    current_.protection.count = hop.outline->count;
    current_.may_share_risks = hop.outline->may_share_risks;
    if (!are_alike(hop.outline->constraints, protection_.constraints))
      current_.protection.constraints = hop.outline->constraints;
  }
}

void Guardian::handle_failure(const Signal& signal) {
  auto& paths = current_.paths;
  if (signal.key.path >= paths.size() || !paths[signal.key.path].working) return;
  const auto failed = paths.begin() + signal.key.path;
  const bool had_traffic = failed->active || current_.terms.policy != Policy::failover ||
                           std::ranges::find_if(paths, &ProtectedPath::working) == failed;
  failed->working = false;
  failure_ = signal.reason;
  if (!has_path()) {
    report(ProtectionChange::no_path, signal.reason);
  } else {
    report(had_traffic ? ProtectionChange::failover : ProtectionChange::backup_lost, signal.reason);
  }
  wake();
}

// Nothing tells which link drops them, or when that ends, so the path is left alone for a while.
void Guardian::abandon_hopeless_paths() {
  for (std::uint32_t path = 0; path < current_.paths.size(); ++path) {
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr || !hop->ledger.is_hopeless()) continue;
    const Path& lost = current_.paths[path].path;
    const Error error(ErrorKind::not_met,
                      describe_stall(lost) + ", though small ones cross each of its links");
    stalls_.note_down(now_, context_.options.damping);
    late_refusals_.insert_or_assign(lost.links, LateRefusal{error, stalls_.note_up(now_)});
    context_.signaller.abandon(key_of(path), error.what());
  }
}

void Guardian::handle_report() {
  if (phase_ != Phase::following) abandon_hopeless_paths();
  std::vector<ProtectedPath> paths = current_.paths;
  const std::string trouble = refresh(paths);
  const auto is_as_busy = [](const ProtectedPath& now, const ProtectedPath& before) {
    return !now.active || before.active;
  };
  const bool has_moved = !std::ranges::equal(paths, current_.paths, is_as_busy);
  if (present_merit() == Merit{}) wake();
  if (!std::ranges::equal(paths, current_.paths, {}, &ProtectedPath::path, &ProtectedPath::path)) {
    for (std::size_t path = 0; path < paths.size(); ++path)
      current_.paths[path].path = paths[path].path;
    note_change(Change::gain, now_);  // a cost has changed, so other paths may now be cheaper
  }
  const auto before = std::exchange(penalised_paths_, count_penalised());
  if (penalised_paths_ != before) wake();
  if (trouble == trouble_ && has_moved && penalised_paths_.second > before.second)
    return report(ProtectionChange::failover, std::string(degraded_cause));
  if (trouble == trouble_) return;
  wake();
  if (trouble.empty()) {
    report(ProtectionChange::installed, "nothing holds its traffic back any more");
  } else {
    report(has_moved ? ProtectionChange::failover : ProtectionChange::refused, trouble);
  }
}

PathKey Guardian::key_of(std::uint32_t path) const {
  return phase_ == Phase::following
             ? PathKey{protection_.to, protection_.from, current_.number, path}
             : PathKey{protection_.from, protection_.to, current_.number, path};
}

const ProtectedHop* Guardian::hop_of(std::uint32_t path) const {
  const HopTable::Hops& hops = context_.signaller.table().hops();
  const auto found = hops.find(key_of(path));
  return found == hops.end() ? nullptr : &found->second;
}

// Traffic is not moved for a tie, nor for a set that only avoids links that it already uses.
Merit Guardian::present_merit() const {
  if (current_.protection != protection_ || current_.is_superseded ||
      current_.terms.source_prefixes != context_.options.prefixes)
    return {};
  std::vector<ProbedPath> paths;
  for (std::uint32_t path = 0; path < current_.paths.size(); ++path) {
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr) return {};
    const PathCondition condition = hop->condition();
    if (condition.is_outdated || (hop->terms.families() - condition.blocked).empty()) return {};
    if (hop->is_reported() && condition.capacity < protection_.constraints.min_capacity) return {};
    // A degraded path still helps with copies, so it gives way only to as many clean ones.
    if (condition.drained == 0 && (condition.degraded == 0 || duplicates()))
      paths.push_back({current_.paths[path].path, condition.blocked - displaced()});
  }
  // Any path without a penalty beats those with one.
  if (paths.empty() && has_path()) return {.paths = 1};
  Merit merit = merit_of(paths);
  // Traffic takes the first, so after a change of cost the same paths in a new order are better.
  if (!std::ranges::is_sorted(paths, {}, [](const ProbedPath& each) { return each.path.cost; }))
    --merit.saving;
  if (duplicates() && count_penalised().second > 0) merit.saving = -max_total_cost;
  return merit;
}

// A family that gets through is never given up for cheaper paths that carry only the other.
PathChoice Guardian::new_choice() const {
  const Merit merit = present_merit();
  Families kept;
  for (const ProtectedPath& path : status().paths) kept = kept | path.families;
  // Only the controller can tell whether paths share a risk group, so its word replaces any.
  const bool may_stay = !minds_risks() || (!asks_controller_ && current_.may_share_risks);
  PathChoice choice(may_stay ? merit : Merit{}, merit == Merit{} ? Families{} : kept);
  if (asks_controller_) choice.avoid_by_name_only();
  const auto [drained, degraded] = count_penalised();
  if (may_stay && merit != Merit{} && (drained > 0 || (degraded > 0 && !duplicates())))
    choice.keep_to_settled_links();
  if (duplicates()) choice.insist_on(static_cast<int>(most_paths()));
  return choice;
}

std::pair<std::uint32_t, std::uint32_t> Guardian::count_penalised() const {
  std::pair<std::uint32_t, std::uint32_t> counts;
  for (std::uint32_t path = 0; path < current_.paths.size(); ++path) {
    const ProtectedHop* hop = hop_of(path);
    if (hop == nullptr) continue;
    const auto [drained, degraded] = hop->condition().penalty();
    counts.first += drained > 0 ? 1 : 0;
    counts.second += degraded > 0 ? 1 : 0;
  }
  return counts;
}

Families Guardian::displaced() const {
  Families families;
  for (std::uint32_t path = 0; path < current_.paths.size(); ++path) {
    if (const ProtectedHop* hop = hop_of(path)) families = families | hop->condition().displaced;
  }
  return families;
}

std::string Guardian::cause_of(const Generation& next) const {
  if (current_.number == 0) return "the protection began";
  if (current_.protection != next.protection) return "its terms were changed";
  if (current_.terms.source_prefixes != next.terms.source_prefixes ||
      current_.terms.target_prefixes != next.terms.target_prefixes)
    return "its prefixes were changed";
  const auto [drained, degraded] = count_penalised();
  if (drained > 0) return "a path was drained";
  if (degraded > 0) return std::string(degraded_cause);
  const auto is_back = [&next](const ProtectedPath& old) {
    return !old.working && std::ranges::count(next.paths, old.path, &ProtectedPath::path) != 0;
  };
  if (std::ranges::any_of(current_.paths, is_back)) return "a path that had failed is back";
  if (!failure_.empty()) return failure_;
  if (has_path() && next.may_share_risks && !current_.may_share_risks) return shortfall_;
  return has_path() ? "better paths were found" : "there is a path again";
}

void Guardian::report(ProtectionChange change, std::string cause) {
  trouble_ = refresh(current_.paths);
  penalised_paths_ = count_penalised();
  has_told_shortfall_ = !shortfall_.empty();
  context_.host.report({change, std::move(cause), status()});
}

bool Guardian::is_in_use(const Path& path) const {
  return std::ranges::any_of(current_.paths, [&path](const ProtectedPath& each) {
    return each.working && each.path.links == path.links;
  });
}

bool Guardian::has_path() const {
  return std::ranges::any_of(current_.paths, &ProtectedPath::working);
}

}  // namespace menger
