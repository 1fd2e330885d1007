#include "menger/forwarding/installer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <tuple>

namespace menger {
namespace {

bool is_of_link(std::uint32_t table, const KernelMarks& marks) {
  return table - marks.first_table < detour_table_offset;
}

/// Stale rules still lead to their tables. Once those are far along, the first are free again.
std::uint32_t first_free_table(const ForwardingTable& inherited, const KernelMarks& marks) {
  constexpr std::uint32_t far_along = 10'000;
  std::set<std::uint32_t> used;
  for (const auto& [rule, entry] : inherited.rules()) {
    if (is_of_link(rule.table, marks)) used.insert(rule.table);
  }
  return used.empty() || *used.begin() > marks.first_table + far_along ? marks.first_table
                                                                       : *used.rbegin() + 1;
}

/// Equal for rules that serve one purpose, in whichever life.
auto purpose_of(const KernelRule& rule, const KernelMarks& marks) {
  return std::tuple(rule.from, rule.to, rule.interface, rule.is_for_icmp, rule.suppressed_length,
                    is_of_link(rule.table, marks) ? 0 : rule.table);
}

}  // namespace

Installer::Installer(const KernelMarks& marks, const LinkViews& links, const Interfaces& interfaces,
                     Kernel& kernel, CopyPlane& copies)
    : marks_(marks),
      links_(links),
      interfaces_(interfaces),
      kernel_(kernel),
      copies_(copies),
      table_(marks, kernel.list_own()),
      first_table_(first_free_table(table_, marks)) {}

void Installer::set_routes(const std::map<Prefix, std::optional<PrefixRoute>>& changes) {
  if (prefixes_.change(changes)) must_plan_ = must_place_ = true;
}

void Installer::set_protections(Forwarding forwarding) {
  must_plan_ |= forwarding != protections_;
  protections_ = std::move(forwarding);
}

void Installer::set_own_prefixes(const std::vector<std::pair<Prefix, Way>>& prefixes) {
  PerFamily<std::optional<Prefix>> sources;
  for (const auto& [own, way] : prefixes) {
    if (!sources[own.family]) sources[own.family] = interfaces_.own_address({&own, 1});
  }
  prefixes_.set_sources(sources);
  placement_.set_own({prefixes.begin(), prefixes.end()});
  must_plan_ = must_place_ = true;
}

void Installer::ask(const HostQuestion& question) {
  if (std::exchange(expected_.host, question) != question) watch(true);
}

// What depends on a link that has gone waits for the inspection. Switching to a backup comes first.
void Installer::handle_change(const LinkChange& change) {
  const LinkView& view = links_.of(change.link);
  must_watch_ |= !view.outlet;
  if (!view.outlet) return;
  if (view.far_mtu != change.before.far_mtu) prefixes_.begin_review();
  must_plan_ |=
      view.far_mtu != change.before.far_mtu || view.copy_address != change.before.copy_address;
}

void Installer::note(const Meddling& meddling, const HostView& host) {
  table_.note(meddling);
  placement_.set_host(host);
  prefixes_.begin_review();
  must_plan_ = must_place_ = true;
}

void Installer::watch(bool at_once) {
  Expectation expected = expected_;
  expected.first_table = first_table_;
  for (const auto& [link, view] : links_) expected.attachments[link] = view.attachment;
  kernel_.watch(std::move(expected), at_once);
}

void Installer::sweep_routes(const std::set<unsigned>& kept) {
  table_.sweep(Owner::prefixes, [&](const KernelRoute& route) {
    return !route.next_hops.empty() && kept.contains(route.next_hops.front().interface);
  });
}

void Installer::sweep_all() {
  table_.sweep_rules();
  for (const Owner owner : {Owner::protections, Owner::prefixes, Owner::placement})
    table_.sweep(owner);
  copies_.sweep();
  expected_.is_adopting = false;
  watch(true);
  must_plan_ = true;
}

PlanSetting Installer::setting() const {
  return {marks_,       placement_,       links_,     interfaces_, prefixes_.routes(),
          first_table_, copies_.device(), is_leaving_};
}

void Installer::plan() {
  must_plan_ = false;
  copies_.program(protections_, plan_copies(protections_, links_));
  const KernelState state = plan_protections(protections_, setting());

  std::set<Prefix> ends;
  for (const auto& [key, route] : state.routes) {
    if (marks_.is_ranked(key.table)) ends.insert(key.to);
  }
  for (const auto& [key, entry] : table_.routes(Owner::protections)) {
    if (marks_.is_ranked(key.table) && entry.is_stale) ends.insert(key.to);
  }
  must_place_ |= std::exchange(protected_, ends) != ends;
  prefixes_.set_protected(std::move(ends));

  for (const auto& [key, route] : state.routes) table_.want(key, route);
  table_.want(Owner::protections, state.rules);
  for (const auto& [key, entry] : table_.routes(Owner::protections)) {
    if (!entry.is_stale && !state.routes.contains(key)) table_.drop(key);
  }
  prefixes_.plan_rules();
  if (std::exchange(must_place_, false)) place();
  supersede(state);
}

void Installer::place() {
  std::set<Prefix> routed = protected_;
  for (const auto& [prefix, route] : prefixes_.routes()) routed.insert(routed.end(), prefix);
  std::set<std::uint32_t> detours;
  for (const auto& [link, view] : links_) {
    if (view.interface() != 0) detours.insert(marks_.detour_table(view.interface()));
  }
  const KernelState state = placement_.plan(routed, detours);
  for (const auto& [key, route] : state.routes) table_.want(key, route);
  table_.want(Owner::placement, state.rules);
  for (const auto& [key, entry] : table_.routes(Owner::placement)) {
    if (!entry.is_stale && !state.routes.contains(key)) table_.drop(key);
  }
  // A route that moves to another table cannot wait for the review, since the rules do not.
  std::set<Prefix> aside;
  std::ranges::copy_if(routed, std::inserter(aside, aside.end()),
                       [this](const Prefix& each) { return placement_.is_aside(each); });
  for (const Prefix& prefix : std::exchange(aside_, aside)) aside.insert(prefix);
  for (const Prefix& prefix : aside) {
    if (prefixes_.routes().contains(prefix)) prefixes_.plan(prefix, true);
  }
  if (routed == expected_.routed_prefixes) return;
  expected_.routed_prefixes = std::move(routed);
  watch(false);
}

// A stale rule stands before the one that takes its place, and would keep its packets.
void Installer::supersede(const KernelState& state) {
  std::multimap<decltype(purpose_of({}, {})), KernelRule> stale;
  for (const auto& [rule, entry] : table_.rules()) {
    if (entry.is_stale) stale.emplace(purpose_of(rule, marks_), rule);
  }
  for (auto each = table_.rules().rbegin(); each != table_.rules().rend() && !stale.empty();
       ++each) {
    if (each->second.is_stale || !each->second.is_wanted) continue;
    const auto [first, last] = stale.equal_range(purpose_of(each->first, marks_));
    for (auto old = first; old != last; ++old) table_.drop(old->second);
  }
  for (const auto& [key, entry] : table_.routes(Owner::protections)) {
    if (entry.is_stale && marks_.is_ranked(key.table) &&
        state.routes.contains(
            {placement_.tables_for(key.to).front(), key.to, metric_of(Rank::protection, marks_)}))
      table_.drop(key);
  }
}

bool Installer::write(Instant now) {
  if (std::exchange(must_watch_, false)) watch(true);
  if (must_plan_) plan();
  if (table_.is_written()) prefixes_.review_some();
  table_.write(kernel_, now);
  prefixes_.note_rivals();
  if (!table_.is_written()) return false;
  if (protections_.copy_links.empty()) copies_.release();
  return true;
}

Instant Installer::next_timeout() const {
  return must_plan_ || prefixes_.is_reviewing() ? Instant{} : table_.next_timeout();
}

void Installer::write_all() {
  while (!table_.is_written()) table_.write(kernel_, {});
}

void Installer::clear() {
  table_.drop_all();
  write_all();
}

void Installer::leave() {
  is_leaving_ = true;
  plan();
  write_all();
  copies_.leave();
}

std::vector<ForwardingFault> Installer::faults() const {
  std::vector<ForwardingFault> faults;
  for (const auto& [subject, fault] : table_.faults()) {
    if (const auto* rule = std::get_if<KernelRule>(&subject)) {
      faults.push_back({rule->from, rule->to, false, fault.problem});
      continue;
    }
    const auto& key = std::get<RouteKey>(subject);
    if (!table_.routes(Owner::protections).contains(key)) continue;
    if (marks_.is_ranked(key.table))
      faults.push_back({{}, key.to, fault.is_installed, fault.problem});
    for (const TransitRule& rule : protections_.rules) {
      if (key == setting().table_of(rule.out, rule.to.family))
        faults.push_back({rule.from, rule.to, false, fault.problem});
    }
  }
  for (const EndRoute& route : protections_.routes) {
    for (const Problem& problem :
         {placement_.find_diversion(route.to), placement_.objection_to(route.to)}) {
      if (problem) faults.push_back({{}, route.to, true, problem});
    }
  }
  for (const LinkHandle link : protections_.copy_links) {
    const Problem problem = copies_.find_copy_problem(link);
    if (problem && !problem.is(Code::copies_not_ready))
      faults.push_back({.problem = problem, .copy_link = link});
  }
  return faults;
}

std::vector<std::string> Installer::take_repairs() {
  const auto [routes, rules] = table_.take_repairs();
  std::vector<std::string> lines;
  lines.reserve(routes.size());
  for (const Prefix& to : routes) {
    lines.push_back(
        fmt::format("put back the route to {}, which had been removed or changed", to_string(to)));
  }
  if (rules > 0) {
    lines.push_back(fmt::format(
        "put back {} rule{} that something had removed; systemd-networkd does so unless it has "
        "ManageForeignRoutingPolicyRules=no",
        rules, rules == 1 ? "" : "s"));
  }
  return lines;
}

std::size_t Installer::count_stale_prefixes() const {
  std::set<Prefix> stale;
  for (const auto& [key, entry] : table_.routes(Owner::prefixes)) {
    if (entry.is_stale) stale.insert(stale.end(), key.to);
  }
  return stale.size();
}

Problem Installer::fault_of(const Prefix& prefix) const {
  const auto& faults = table_.faults();
  for (auto each = faults.lower_bound(RouteKey{0, prefix}); each != faults.end(); ++each) {
    const auto* key = std::get_if<RouteKey>(&each->first);
    if (key == nullptr || key->to != prefix) break;
    if (table_.routes(Owner::prefixes).contains(*key)) return each->second.problem;
  }
  return prefixes_.why_unused(prefix);
}

std::map<Prefix, bool> Installer::take_changes_of_use() {
  std::map<Prefix, bool> changes;
  for (const Prefix& prefix : prefixes_.take_changes_of_use())
    changes[prefix] = !prefixes_.why_unused(prefix);
  return changes;
}

bool Installer::has_backup_for(LinkHandle link) const {
  return std::ranges::any_of(prefixes_.routes(), [link](const auto& each) {
    return each.second.primary == link && each.second.backup;
  });
}

std::set<unsigned> Installer::find_rival_interfaces() const {
  std::set<unsigned> found;
  for (const auto& [prefix, subnet] : host().connected) {
    if (prefixes_.routes().contains(prefix)) found.insert(subnet.interface);
  }
  return found;
}

}  // namespace menger
