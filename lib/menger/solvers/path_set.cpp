#include "menger/solvers/path_set.hpp"

namespace menger {

Cost route_cost(const Topology& topology, NodeIndex source, std::span<const LinkIndex> route) {
  Cost cost = 0;
  NodeIndex at = source;
  for (const LinkIndex link : route) {
    cost = add_costs(cost, topology.link(link).cost_from(at));
    at = topology.link(link).other(at);
  }
  return cost;
}

Answer to_answer(const Topology& topology, Disjoint disjoint, const PathSet& paths) {
  Answer answer{.from = std::string(topology.name(paths.from)),
                .to = std::string(topology.name(paths.to)),
                .disjoint = disjoint,
                .maximum = paths.cut_hops.has_value()};
  answer.paths.reserve(paths.routes.size());
  if (answer.maximum && disjoint != Disjoint::node) answer.cut.links.reserve(paths.routes.size());
  const bool has_risks = topology.risk_group_names().size() != 0;
  Cost total = 0;
  for (const Route& route : paths.routes) {
    Path& path = answer.paths.emplace_back();
    path.nodes.reserve(route.size() + 1);
    path.links.reserve(route.size());
    path.nodes.push_back(answer.from);
    NodeIndex at = paths.from;
    for (const LinkIndex index : route) {
      const Link& link = topology.link(index);
      path.cost = add_costs(path.cost, link.cost_from(at));
      at = link.other(at);
      path.nodes.emplace_back(topology.name(at));
      path.links.emplace_back(topology.link_id(index));
      if (has_risks) add_risks(path.risks, topology.risks(index));
    }
    total = add_costs(total, path.cost);
    if (paths.cut_hops) cut_hop(answer, path, (*paths.cut_hops)[answer.paths.size() - 1]);
  }
  sort_answer(answer);
  return answer;
}

}  // namespace menger
