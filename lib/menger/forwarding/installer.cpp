#include "menger/forwarding/installer.hpp"

#include <fmt/core.h>

#include <algorithm>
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

auto match_of(const KernelRule& rule) {
  return std::tuple(rule.from, rule.to, rule.interface, rule.is_for_icmp);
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
  must_plan_ |= prefixes_.change(changes);
}

void Installer::set_protections(Forwarding forwarding) {
  must_plan_ |= forwarding != protections_;
  protections_ = std::move(forwarding);
}

void Installer::set_own_prefixes(const std::vector<Prefix>& prefixes) {
  PerFamily<std::optional<Prefix>> sources;
  for (const Prefix& own : prefixes) {
    if (!sources[own.family]) sources[own.family] = interfaces_.own_address({&own, 1});
  }
  prefixes_.set_sources(sources);
}

// What depends on a link that has gone waits for the inspection. Switching to a backup comes first.
void Installer::handle_change(const LinkChange& change) {
  const LinkView& view = links_.of(change.link);
  if (!view.outlet) return watch(true);
  if (view.far_mtu != change.before.far_mtu) prefixes_.begin_review();
  must_plan_ |=
      view.far_mtu != change.before.far_mtu || view.copy_address != change.before.copy_address;
}

void Installer::note(const Meddling& meddling) {
  table_.note(meddling);
  prefixes_.begin_review();
  must_plan_ = true;
}

void Installer::watch(bool at_once) {
  Expectation expected{.first_table = first_table_, .protected_prefixes = protected_};
  for (const auto& [link, view] : links_) expected.attachments[link] = view.attachment;
  kernel_.watch(std::move(expected), at_once);
}

void Installer::sweep_routes(const std::set<unsigned>& kept) {
  table_.sweep(Owner::prefixes, [&](const KernelRoute& route) {
    return kept.contains(route.next_hops.front().interface);
  });
}

void Installer::sweep_all() {
  table_.sweep_rules();
  for (const Owner owner : {Owner::protections, Owner::prefixes}) table_.sweep(owner);
  copies_.sweep();
  must_plan_ = true;
}

PlanSetting Installer::setting() const {
  return {marks_,       links_,           interfaces_, prefixes_.routes(),
          first_table_, copies_.device(), is_leaving_};
}

void Installer::plan() {
  must_plan_ = false;
  copies_.program(protections_, plan_copies(protections_, links_));
  const KernelState state = plan_protections(protections_, setting());

  std::set<Prefix> ends;
  for (const auto& [key, route] : state.routes) {
    if (key.table == main_table) ends.insert(key.to);
  }
  for (const auto& [key, entry] : table_.routes(Owner::protections)) {
    if (key.table == main_table && entry.is_stale) ends.insert(key.to);
  }
  if (std::exchange(protected_, ends) != ends) watch(false);
  prefixes_.set_protected(std::move(ends));

  for (const auto& [key, route] : state.routes) table_.want(key, route);
  table_.want(Owner::protections, state.rules);
  for (const auto& [key, entry] : table_.routes(Owner::protections)) {
    if (!entry.is_stale && !state.routes.contains(key)) table_.drop(key);
  }
  supersede(state);
  prefixes_.plan_rules();
}

// A stale rule with the same match stands before the new one, and would keep its packets.
void Installer::supersede(const KernelState& state) {
  std::map<decltype(match_of({})), std::vector<KernelRule>> stale;
  for (const auto& [rule, entry] : table_.rules()) {
    if (entry.is_stale && is_of_link(rule.table, marks_)) stale[match_of(rule)].push_back(rule);
  }
  for (const KernelRule& rule : state.rules) {
    const auto found = stale.empty() ? stale.end() : stale.find(match_of(rule));
    if (found == stale.end() || !is_of_link(rule.table, marks_)) continue;
    for (const KernelRule& old : found->second) table_.drop(old);
  }
  for (const auto& [key, entry] : table_.routes(Owner::protections)) {
    if (entry.is_stale &&
        state.routes.contains({key.table, key.to, metric_of(Rank::protection, marks_)}))
      table_.drop(key);
  }
}

bool Installer::write(Instant now) {
  if (must_plan_) plan();
  if (table_.is_written()) prefixes_.review_some();
  table_.write(kernel_, now);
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
    if (key.table == main_table) faults.push_back({{}, key.to, fault.is_installed, fault.problem});
    for (const TransitRule& rule : protections_.rules) {
      if (key == setting().table_of(rule.out, rule.to.family))
        faults.push_back({rule.from, rule.to, false, fault.problem});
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

Problem Installer::refusal_of(const Prefix& prefix) const {
  const auto& faults = table_.faults();
  for (auto each = faults.lower_bound(RouteKey{0, prefix}); each != faults.end(); ++each) {
    const auto* key = std::get_if<RouteKey>(&each->first);
    if (key == nullptr || key->to != prefix) break;
    if (table_.routes(Owner::prefixes).contains(*key)) return each->second.problem;
  }
  return {};
}

}  // namespace menger
