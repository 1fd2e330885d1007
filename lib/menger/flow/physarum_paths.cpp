#include "menger/flow/physarum_paths.hpp"

#include <algorithm>

#include "menger/flow/flows/optimal_flow.hpp"
#include "menger/graph/erase_loops.hpp"

namespace menger {
namespace {

/// An edge of capacity 1 for each usable link. For node-disjoint paths each node is an entry and an
/// exit, with one more edge between them.
struct UnitNetwork {
  network_flow::Network network;
  network_flow::Ends ends;
  /// The link of each edge; the edges inside nodes come after these.
  std::vector<LinkIndex> links;
};

UnitNetwork make_unit_network(const Topology& topology, Disjoint disjoint, const PairQuery& query) {
  const bool split = disjoint == Disjoint::node;
  const NodeIndex to_exit = split ? topology.node_count() : 0;
  UnitNetwork unit{.ends = {query.from + to_exit, query.to}};
  unit.network.supplies.resize(topology.node_count() + to_exit);
  std::vector<network_flow::Edge>& edges = unit.network.edges;
  std::vector<bool> barred(topology.link_count());
  for (const LinkIndex link : query.barred) barred[link] = true;
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    if (barred[index]) continue;
    const Link& link = topology.link(index);
    if (split) {
      edges.push_back({link.from + to_exit, link.to, 1, link.cost});
      if (!link.one_way)
        edges.push_back({link.to + to_exit, link.from, 1, link.cost_from(link.to)});
    } else {
      edges.push_back({link.from, link.to, 1, link.cost, !link.one_way, link.reverse_cost});
    }
    unit.links.resize(edges.size(), index);
  }
  for (NodeIndex node = 0; node < to_exit; ++node) {
    if (node != query.from && node != query.to) edges.push_back({node, node + to_exit, 1, 0});
  }
  return unit;
}

struct Hop {
  std::size_t edge;
  NodeIndex head;
};

/// Takes one path out of the flow, without the loops that free links allow.
std::vector<Hop> take_path(std::vector<std::vector<Hop>>& hops_from, network_flow::Ends ends) {
  std::vector<Hop> path;
  for (NodeIndex node = ends.source; node != ends.sink;) {
    path.push_back(hops_from[node].back());
    hops_from[node].pop_back();
    node = path.back().head;
    if (node == ends.source) path.clear();
  }
  std::vector<std::uint32_t> scratch(hops_from.size());
  erase_loops(
      path, [&](const Hop& hop) -> auto& { return scratch[hop.head]; });
  return path;
}

/// `side` is the source's side of the cut, and is read only if the set has cut hops.
void add_routes(PathSet& paths, const UnitNetwork& unit,
                const std::vector<network_flow::Amount>& flows, network_flow::Amount count,
                const std::vector<bool>& side) {
  std::vector<std::vector<Hop>> hops_from(unit.network.node_count());
  for (std::size_t index = 0; index < flows.size(); ++index) {
    const network_flow::Edge& edge = unit.network.edges[index];
    if (flows[index] > 0) hops_from[edge.from].push_back({index, edge.to});
    if (flows[index] < 0) hops_from[edge.to].push_back({index, edge.from});
  }
  for (; count > 0; --count) {
    Route& route = paths.routes.emplace_back();
    for (const Hop& hop : take_path(hops_from, unit.ends)) {
      if (hop.edge < unit.links.size()) route.push_back(unit.links[hop.edge]);
      if (paths.cut_hops && paths.cut_hops->size() < paths.routes.size() && !side[hop.head]) {
        paths.cut_hops->push_back(static_cast<std::uint32_t>(route.size() - 1));
      }
    }
  }
}

}  // namespace

PathSet solve_physarum_paths(const Topology& topology, Disjoint disjoint, const PairQuery& query) {
  const UnitNetwork unit = make_unit_network(topology, disjoint, query);
  const FlowRequest request{.goal = FlowGoal::min_cost};
  const Stop never;
  const ProgressSink silent;
  network_flow::Run run{request, query.stop != nullptr ? *query.stop : never, silent};

  PathSet paths{.from = query.from, .to = query.to};
  network_flow::Amount count = query.count;
  network_flow::Optimum most;
  if (count != 1) {
    most = maximum_flow(unit.network, unit.ends, run);
    if (count == 0 || most.value <= count) {
      count = most.value;
      paths.cut_hops.emplace();
    }
  }
  const network_flow::Optimum cheapest = cheapest_flow(unit.network, unit.ends, count, run);
  if (cheapest.feasible) {
    add_routes(paths, unit, cheapest.flows, count, most.side);
  } else {
    paths.cut_hops.emplace();  // Not even one path: the empty cut proves it.
  }
  return paths;
}

}  // namespace menger
