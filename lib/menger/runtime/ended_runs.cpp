#include "menger/runtime/ended_runs.hpp"

#include <algorithm>

namespace menger {

void EndedRuns::add(const RunKey& key) {
  Origin& origin = origins_[{key.incarnation, key.origin}];
  origin.last_use = ++uses_;
  auto& numbers = origin.last_number_by_slot;
  if (key.slot >= numbers.size()) numbers.resize(key.slot + 1);
  numbers[key.slot] = std::max(numbers[key.slot], key.number);
  if (origins_.size() > max_origins) {
    origins_.erase(std::ranges::min_element(origins_, {},
                                            [](const auto& each) { return each.second.last_use; }));
  }
}

bool EndedRuns::contains(const RunKey& key) const {
  const auto found = origins_.find({key.incarnation, key.origin});
  if (found == origins_.end()) return false;
  const auto& numbers = found->second.last_number_by_slot;
  return key.slot < numbers.size() && key.number <= numbers[key.slot];
}

}  // namespace menger
