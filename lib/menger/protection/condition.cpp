#include "menger/protection/condition.hpp"

#include <algorithm>

namespace menger {

void PathCondition::add(const PathCondition& other) {
  if (!(other.blocked - blocked).empty() || !(other.displaced - displaced).empty())
    add_problems(problems, other.problems);
  mtu = std::min(mtu, other.mtu);
  blocked = blocked | other.blocked;
  displaced = displaced | other.displaced;
  is_outdated = is_outdated || other.is_outdated;
  cost = std::min(cost + other.cost, max_total_cost);
  capacity = std::min(capacity, other.capacity);
  drained += other.drained;
  degraded += other.degraded;
  is_vacated = is_vacated || other.is_vacated;
  add_risks(risks, other.risks);
  risks.resize(std::min(risks.size(), max_path_names));
  for (const std::string& link : other.parallel_links) {
    if (parallel_links.size() < max_path_names) parallel_links.insert(link);
  }
}

}  // namespace menger
