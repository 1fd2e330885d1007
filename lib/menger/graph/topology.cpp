#include "menger/graph/topology.hpp"

#include <algorithm>

#include "menger/graph/suggest.hpp"

namespace menger {

NodeIndex Topology::node(std::string_view name) const {
  if (const auto found = find_node(name)) return *found;
  std::vector<std::string_view> names;
  for (NodeIndex each = 0; each < node_count(); ++each) names.push_back(node_names_[each]);
  throw unknown_node(name, names);
}

std::span<const RiskGroupIndex> Topology::risk_groups(LinkIndex link) const {
  const auto found = risk_groups_.find(link);
  if (found == risk_groups_.end()) return {};
  return found->second;
}

Risks Topology::risks(LinkIndex link) const {
  Risks names;
  for (const RiskGroupIndex group : risk_groups(link)) names.emplace_back(risk_group_names_[group]);
  std::ranges::sort(names);
  return names;
}

}  // namespace menger
