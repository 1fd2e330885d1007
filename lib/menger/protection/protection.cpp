#include "menger/protection/protection.hpp"

#include <fmt/core.h>

#include "menger/graph/error.hpp"
#include "menger/protocols/task.hpp"

namespace menger {

bool ProtectionStatus::is_up() const {
  Families carried;
  for (const ProtectedPath& path : paths) {
    if (path.active) carried = carried | path.families;
  }
  return !carried.empty() && carried == families;
}

Risks ProtectionStatus::shared_risks() const {
  return find_shared_risks(
      paths, [](const ProtectedPath& each) { return each.working ? each.path.risks : Risks{}; });
}

void check_protection(const Protection& protection) {
  const PathRequest request{protection.from, {protection.to}};
  check_request(request);
  check_exclusions(request, protection.constraints);
  if (protection.disjoint == Disjoint::node_srlg)
    throw Error("a protection can be link-, node- or srlg-disjoint, but not node+srlg");
  if (protection.disjoint == Disjoint::srlg && protection.count != 0 && protection.count != 2)
    throw Error("paths that share no risk group come as a pair, so the count must be 2");
  if (protection.count > max_protected_paths)
    throw Error(fmt::format("at most {} paths can be protected", max_protected_paths));
}

}  // namespace menger
