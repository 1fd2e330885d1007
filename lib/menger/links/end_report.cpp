#include "menger/links/end_report.hpp"

#include <algorithm>

#include "menger/links/interfaces.hpp"

namespace menger {
namespace {

Problem problem_with(Family family, const EndReport& report) {
  const auto& [next_hop, problem] = report.sides[family];
  if (!next_hop) return Problem(Code::no_next_hop_of_family, title_of(family));
  const std::uint32_t mtu = report.quality.probed_mtu;
  if (!problem && family == Family::ipv6 && mtu != 0 && mtu < least_ipv6_mtu)
    return Problem(Code::too_narrow_for_ipv6, std::to_string(mtu));
  return problem;
}

}  // namespace

LinkLoss loss_between(const LinkQuality& sender, const LinkQuality& receiver) {
  const LinkLoss& small = receiver.loss;
  const LinkLoss& large = sender.large_loss;
  // Probes are few, so their share says little unless it is excessive.
  return large.is_excessive && !small.is_excessive ? large : small;
}

Families LinkCondition::families() const {
  Families carried;
  for (const Family family : both_families) {
    if (!problems[family]) carried.insert(family);
  }
  return carried;
}

LinkVerdict judge_link(const std::string& here, const Port& port, const EndReport& own,
                       const EndReport& theirs) {
  const auto first_of = [&](const Problem& near, const Problem& far) {
    if (near) return near.within(Code::at, here);
    return far ? far.within(Code::at, port.neighbour) : far;
  };
  const Problem general = first_of(own.problem, theirs.problem);
  LinkVerdict verdict{
      {.mtu = std::min(own.quality.narrow(own.mtu), theirs.quality.narrow(theirs.mtu)),
       .is_drained = own.is_drained || theirs.is_drained,
       .is_lossy = own.quality.is_lossy() || theirs.quality.is_lossy()},
      general};
  for (const Family family : both_families) {
    const Problem problem =
        general ? general : first_of(problem_with(family, own), problem_with(family, theirs));
    if (!problem) continue;
    verdict.condition.problems[family] =
        problem.within(Code::link_lacks_family, port.link, title_of(family));
    if (!verdict.problem && (own.sides[family].next_hop || theirs.sides[family].next_hop))
      verdict.problem = problem;
  }
  return verdict;
}

}  // namespace menger
