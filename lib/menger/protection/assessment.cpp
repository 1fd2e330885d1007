#include "menger/protection/assessment.hpp"

#include <algorithm>

namespace menger {
namespace {

bool lists(const std::vector<Prefix>& prefixes, const Prefix& prefix) {
  return std::ranges::find(prefixes, prefix) != prefixes.end();
}

bool concerns(const ForwardingFault& fault, const ProtectedHop& hop) {
  const auto& [policy, paths, sources, targets] = hop.terms;
  if (fault.copy_link) return policy == Policy::duplicate && hop.uses(*fault.copy_link);
  if (hop.is_end()) return !fault.from && lists(hop.toward_source ? sources : targets, fault.to);
  return fault.from && policy != Policy::duplicate &&
         ((lists(sources, *fault.from) && lists(targets, fault.to)) ||
          (lists(targets, *fault.from) && lists(sources, fault.to)));
}

class Assessor {
 public:
  Assessor(const Station& station, const ProtectedHop& hop)
      : station_(station), hop_(hop), wanted_(hop.terms.families()) {}

  Assessment run() && {
    for (const LinkHandle link : hop_.links()) add_link(link);
    if (hop_.is_duplicated()) make_room_for_header();
    if (hop_.toward_target) {
      const Port& port = station_.links.of(*hop_.toward_target).port;
      found_.condition.add({.cost = port.cost, .capacity = port.capacity.value_or(-1)});
    }
    for (const ForwardingFault& fault : station_.faults) {
      if (concerns(fault, hop_)) add_fault(fault);
    }
    if (hop_.is_end()) add_options();
    found_.condition.is_outdated =
        hop_.is_orphaned ||
        (!hop_.toward_target && hop_.terms.target_prefixes != station_.options.prefixes);
    found_.condition.degraded += hop_.is_orphaned ? 1 : 0;
    return std::move(found_);
  }

 private:
  Problems here(const Problem& problem) const { return {problem.within(Code::at, station_.name)}; }

  void add_link(LinkHandle link) {
    const LinkView& view = station_.links.of(link);
    const LinkCondition& condition = view.carried.value();
    PathCondition stretch{.mtu = condition.mtu, .blocked = wanted_ - condition.families()};
    stretch.risks = view.port.risks;
    if (view.port.is_parallel) stretch.parallel_links = {view.port.link};
    stretch.drained = condition.is_drained ? 1 : 0;
    stretch.degraded = condition.is_lossy || view.hold != Hold::none ? 1 : 0;
    if (!stretch.blocked.empty()) {
      stretch.problems = {condition.problems[stretch.blocked.front()]};
      found_.blamed = link;
    }
    found_.condition.add(stretch);
    if (!hop_.is_duplicated()) add_allowed_ips(link, view);
  }

  // Copies go to the neighbour's own address, and so need none of this.
  void add_allowed_ips(LinkHandle link, const LinkView& view) {
    const auto& ahead =
        link == hop_.toward_source ? hop_.terms.source_prefixes : hop_.terms.target_prefixes;
    Families lost = wanted_;
    for (const Prefix& each : ahead)
      lost = view.sends_some(each) ? lost - Families{each.family} : lost;
    lost.for_each([&](Family family) {
      const Problem problem(Code::peer_not_allowed, view.outlet->interface.name,
                            to_string(*std::ranges::find(ahead, family, &Prefix::family)));
      found_.condition.add({.blocked = {family}, .problems = here(problem)});
      found_.blamed = link;
    });
  }

  void make_room_for_header() {
    const std::uint32_t mtu = std::min(found_.condition.mtu, max_copy_bytes);
    if (mtu <= copy_overhead) return;
    found_.condition.mtu = mtu - copy_overhead;
    if (found_.condition.mtu >= least_ipv6_mtu || !wanted_.contains(Family::ipv6)) return;
    for (const LinkHandle link : hop_.links()) {
      if (station_.links.of(link).carried->mtu == mtu) found_.blamed = link;
    }
    const Problem problem(Code::copies_too_large, std::to_string(least_ipv6_mtu + copy_overhead),
                          std::to_string(mtu));
    found_.condition.add({.blocked = {Family::ipv6}, .problems = here(problem)});
  }

  void add_fault(const ForwardingFault& fault) {
    PathCondition stretch{.problems = here(fault.problem)};
    if (fault.copy_link) {
      stretch.blocked = wanted_;
    } else {
      (hop_.is_end() ? stretch.displaced : stretch.blocked).insert(fault.to.family);
      found_.lacks_route |= hop_.is_end() && !fault.is_installed;
    }
    found_.condition.add(stretch);
  }

  // To leave some prefixes out is what a filter is for, but a family with none left goes nowhere.
  void add_options() {
    const ProtectorOptions& options = station_.options;
    const Families lost = wanted_ - families_of(hop_.routed_prefixes(options.filter));
    for (const Prefix& far : hop_.far_prefixes()) {
      if (lost.contains(far.family) && !options.filter.accepts(far))
        add_fault({.to = far, .is_installed = true, .problem = PrefixFilter::objection(far)});
    }
    if (options.outage)
      found_.condition.add({.displaced = wanted_, .problems = here(options.outage)});
  }

  const Station& station_;
  const ProtectedHop& hop_;
  Families wanted_;
  Assessment found_;
};

}  // namespace

Assessment assess(const Station& station, const ProtectedHop& hop) {
  return Assessor(station, hop).run();
}

}  // namespace menger
