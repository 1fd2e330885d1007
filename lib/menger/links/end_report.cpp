#include "menger/links/end_report.hpp"

#include <algorithm>

namespace menger {
namespace {

Problem problem_with(Family family, const EndReport& report) {
  const auto& [next_hop, problem] = report.sides[family];
  return next_hop ? problem : Problem(Code::no_next_hop_of_family, title_of(family));
}

}  // namespace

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
  LinkVerdict verdict{{.mtu = std::min(own.mtu, theirs.mtu),
                       .is_drained = own.is_drained || theirs.is_drained,
                       .is_lossy = own.loss.is_excessive || theirs.loss.is_excessive},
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
