#include "simulator/route_judge.hpp"

namespace menger::test {
namespace {

bool is_drained_at(const SimulatedNetwork& network, Plug plug) {
  const LinkView* view = network.view_of(plug);
  return view != nullptr &&
         network[network.wire(plug.wire).node(plug.side)].drains.covers(view->port.link);
}

/// The nodes whose primaries lead to `head` over links that are not `dead`, and itself.
std::uint64_t count_followers(const SimulatedNetwork& network, NodeIndex target, NodeIndex head,
                              const std::set<LinkIndex>& dead) {
  std::uint64_t count = 1;
  for (const auto& [neighbour, link] : network.topology().incidences(head)) {
    if (primary_of(network, neighbour, target) == link && !dead.contains(link))
      count += count_followers(network, target, neighbour, dead);
  }
  return count;
}

}  // namespace

void give_uneven_costs(SimulatedNetwork& network) {
  const Topology& topology = network.topology();
  Random random(topology.link_count());
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    for (const Incidence& incidence : topology.incidences(node))
      network.set_cost(incidence.link, node, random.between(1, 100) * cost_unit);
  }
}

std::uint64_t count_updates(const SimulatedNetwork& network) {
  std::uint64_t updates = 0;
  for (NodeIndex node = 0; node < network.topology().node_count(); ++node)
    updates += network[node].forwards() ? network[node].forwarder().counters().route_updates : 0;
  return updates;
}

// Neither a link's wait after a failure nor a restart is silent for longer.
bool settle(SimulatedNetwork& network, Duration patience) {
  for (const Instant end = network.now() + patience; network.now() < end;) {
    const std::uint64_t before = count_updates(network);
    network.run_for(DampingOptions{}.longest_wait + std::chrono::seconds(1));
    if (count_updates(network) == before) return true;
  }
  return false;
}

Distance distance_over(const SimulatedNetwork& network, LinkIndex link, NodeIndex from) {
  const bool is_drained = is_drained_at(network, {link, 0}) || is_drained_at(network, {link, 1});
  const Wire& wire = network.wire(link);
  return {(is_drained ? 256 : 0) + (wire.is_lossy ? 16 : 0), wire.link.cost_from(from)};
}

std::vector<Distance> distances_to(const SimulatedNetwork& network, NodeIndex target,
                                   const std::set<LinkIndex>& dead, Family family) {
  std::vector<Distance> distances(network.topology().node_count(), unreachable);
  std::set<std::pair<Distance, NodeIndex>> open{{{}, target}};
  while (!open.empty()) {
    const auto [distance, node] = open.extract(open.begin()).value();
    if (distances[node] != unreachable) continue;
    distances[node] = distance;
    for (const auto& [neighbour, link] : network.topology().incidences(node)) {
      if (distances[neighbour] != unreachable || !network.is_usable(link) || dead.contains(link) ||
          network.wire(link).dropped.contains(family))
        continue;
      const auto [penalty, cost] = distance_over(network, link, neighbour);
      open.insert({{distance.first + penalty, distance.second + cost}, neighbour});
    }
  }
  return distances;
}

const RouteChoice* choice_of(const SimulatedNetwork& network, NodeIndex node, NodeIndex target) {
  if (!network[node].forwards()) return nullptr;
  return network[node].forwarder().router()->table().choice_for(
      {SimulatedNetwork::prefix_of(target), network[target].name()});
}

std::optional<LinkIndex> primary_of(const SimulatedNetwork& network, NodeIndex node,
                                    NodeIndex target) {
  const RouteChoice* choice = choice_of(network, node, target);
  if (choice == nullptr || !choice->primary) return std::nullopt;
  const LinkView& view = network[node].forwarder().links().views().of(*choice->primary);
  if (!view.carried) return std::nullopt;
  return Plug::with_address(view.attachment.next_hops.front()).wire;
}

std::size_t count_wrong_routes(const SimulatedNetwork& network) {
  std::size_t wrong = 0;
  for (NodeIndex to = 0; to < network.topology().node_count(); ++to) {
    const std::vector<Distance> least = distances_to(network, to);
    for (NodeIndex from = 0; from < network.topology().node_count(); ++from) {
      const Journey journey = network.trace(from, to).front();
      const bool is_right = least[from] == unreachable
                                ? journey.links.empty()
                                : journey.arrival == to && journey.cost == least[from].second;
      wrong += is_right ? 0 : 1;
    }
  }
  return wrong;
}

void add_failure(const SimulatedNetwork& network, const std::set<LinkIndex>& dead,
                 Coverage& coverage, bool counts_pairs) {
  for (const LinkIndex link : dead) {
    for (const NodeIndex head : {network.wire(link).link.from, network.wire(link).link.to}) {
      const std::vector<Distance> reach = distances_to(network, head, dead);
      for (NodeIndex to = 0; to < network.topology().node_count(); ++to) {
        if (reach[to] == unreachable || primary_of(network, head, to) != link) continue;
        const std::uint64_t pairs = counts_pairs ? count_followers(network, to, head, dead) : 1;
        const Datagram packet{SimulatedNetwork::prefix_of(head), SimulatedNetwork::prefix_of(to)};
        coverage.broken += pairs;
        coverage.delivered += network.trace(head, packet, dead).front().arrival == to ? pairs : 0;
      }
    }
  }
}

Coverage cover_link_failures(const SimulatedNetwork& network) {
  Coverage coverage;
  for (LinkIndex link = 0; link < network.topology().link_count(); ++link)
    add_failure(network, {link}, coverage, false);
  return coverage;
}

}  // namespace menger::test
