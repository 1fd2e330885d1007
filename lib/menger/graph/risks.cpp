#include "menger/graph/risks.hpp"

#include <algorithm>
#include <iterator>

#include "menger/graph/sort_unique.hpp"

namespace menger {

void add_risks(Risks& risks, const Risks& more) {
  if (more.empty()) return;
  risks.insert(risks.end(), more.begin(), more.end());
  sort_unique(risks);
}

Risks common_risks(const Risks& one, const Risks& other) {
  Risks common;
  std::ranges::set_intersection(one, other, std::back_inserter(common));
  return common;
}

}  // namespace menger
