#include "simulator/network_judge.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "menger/graph/topology_builder.hpp"
#include "simulator/route_judge.hpp"
#include "support/oracle.hpp"

namespace menger::test {
namespace {

using Ids = std::vector<std::string>;

constexpr KernelMarks marks;

std::vector<Family> families_in(const SimulatedNetwork& network) {
  if (network.options().is_dual_stack) return {Family::ipv4, Family::ipv6};
  return {Family::ipv4};
}

std::vector<ProtectionStatus> all_protections(const SimulatedNetwork& network) {
  std::vector<ProtectionStatus> all;
  for (NodeIndex node = 0; node < network.topology().node_count(); ++node) {
    if (network[node].forwards())
      std::ranges::move(network[node].forwarder().protections().statuses(),
                        std::back_inserter(all));
  }
  return all;
}

bool is_reachable(const SimulatedNetwork& network, NodeIndex target) {
  return network[target].forwards() && network[target].is_lan_up;
}

/// As the daemons have it.
std::string id_of(const SimulatedNetwork& network, LinkIndex link) {
  const LinkView* view = network.view_of({link, 0});
  return view == nullptr ? "none" : view->port.link;
}

std::string judge_route(const SimulatedNetwork& network, NodeIndex from, const Prefix& prefix,
                        NodeIndex to, Distance least, const RoutesReport& report) {
  const Journey journey = network.trace(from, to, prefix.family).front();
  const auto status = std::ranges::find(report.routes, prefix, &RouteStatus::prefix);
  const bool claims_way = status != report.routes.end() && status->works;
  if (least == unreachable)
    return journey.links.empty() && !claims_way ? "" : "there is a route, but no way";
  if (journey.arrival != to) {
    return fmt::format("packets {} after the links [{}]", journey.loops ? "loop" : "are lost",
                       fmt::join(journey.links, " "));
  }
  if (journey.cost != least.second) return "the route is not the cheapest";
  if (!claims_way || !status->primary || status->primary->cost != journey.cost ||
      status->primary->link != id_of(network, journey.links.front()))
    return "the status is not true";
  return status->backup && !status->problem.empty() ? "it has a problem: " + status->problem : "";
}

bool has_penalties(const SimulatedNetwork& network) {
  for (LinkIndex link = 0; link < network.topology().link_count(); ++link) {
    if (network.is_usable(link) && distance_over(network, link, 0).first != 0) return true;
  }
  return false;
}

Optimum best_paths(const SimulatedNetwork& network, const Protection& protection) {
  const Topology& topology = network.topology();
  TopologyBuilder usable;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) usable.node(topology.name(node));
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    if (network.is_usable(link)) usable.add_link(network.wire(link).link);
  }
  const bool is_pair = protection.count == 0 && protection.policy == Policy::duplicate;
  return optimum(std::move(usable).build(), protection.from, protection.to, protection.disjoint,
                 is_pair ? 2 : protection.count);
}

std::set<Ids> ways_taken(const SimulatedNetwork& network, NodeIndex from, NodeIndex to,
                         Family family) {
  std::set<Ids> ways;
  for (const Journey& journey : network.trace(from, to, family)) {
    Ids way;
    for (const LinkIndex link : journey.links) way.push_back(id_of(network, link));
    if (journey.arrival != to) way.emplace_back("lost");
    if (!journey.links.empty()) ways.insert(std::move(way));
  }
  return ways;
}

/// What the protections' working paths ask of one node.
struct Needs {
  std::size_t hops = 0;
  std::size_t transit_rules = 0;
  std::set<NodeIndex> far_ends;
  /// Those that errors go to.
  std::set<NodeIndex> passing_ends;
  bool has_copies = false;
  /// A source that lacks a path for its copies keeps asking, which keeps the programs loaded.
  bool is_probed = false;
};

std::vector<Needs> find_needs(const SimulatedNetwork& network) {
  const Topology& topology = network.topology();
  std::vector<Needs> needs(topology.node_count());
  for (const ProtectionStatus& status : all_protections(network)) {
    const NodeIndex from = topology.node(status.protection.from);
    const NodeIndex to = topology.node(status.protection.to);
    for (Needs& each : needs)
      each.is_probed |= status.protection.policy == Policy::duplicate && !status.problem.empty();
    for (const ProtectedPath& each : status.paths) {
      for (const std::string& name : each.working ? each.path.nodes : Ids{}) {
        const NodeIndex node = topology.node(name);
        ++needs[node].hops;
        needs[node].has_copies |= status.protection.policy == Policy::duplicate;
        if (node == from || node == to) {
          needs[node].far_ends.insert(node == from ? to : from);
        } else if (status.protection.policy != Policy::duplicate) {
          needs[node].transit_rules += 2 * families_in(network).size();
          needs[node].passing_ends.insert({from, to});
        }
      }
    }
  }
  return needs;
}

NodeIndex owner_of(const Prefix& prefix) {
  const std::size_t place = prefix.family == Family::ipv4 ? 1 : 2;
  return prefix.bytes[place] << 8U | prefix.bytes[place + 1];
}

std::string find_leftover_route(const SimulatedNetwork& network, NodeIndex node,
                                const Needs& needs) {
  const ModelKernel& kernel = network[node].kernel;
  const std::vector<Distance> reach = distances_to(network, node);
  for (const auto& [key, found] : kernel.routes) {
    bool is_needed = false;
    if (key.table != main_table && key.table < marks.first_table + detour_table_offset) {
      is_needed = std::ranges::count(kernel.rules, key.table, &KernelRule::table) != 0;
    } else if (key.table == main_table && key.metric < metric_of(Rank::primary, marks)) {
      is_needed = key.metric == marks.metric && needs.far_ends.contains(owner_of(key.to));
    } else {
      is_needed = is_reachable(network, owner_of(key.to)) && reach[owner_of(key.to)] != unreachable;
    }
    for (const NextHop& hop : found.route.next_hops) {
      is_needed &= hop.interface >= first_copy_device
                       ? needs.has_copies
                       : network.is_usable(Plug::with_address(hop.gateway).wire);
    }
    if (!is_needed)
      return fmt::format("the route to {} in table {} with metric {}", to_string(key.to), key.table,
                         key.metric);
  }
  return {};
}

std::string find_leftover_at(const SimulatedNetwork& network, NodeIndex node, const Needs& needs) {
  const Machine& machine = network[node];
  if (!machine.forwards()) return machine.kernel.count_own() == 0 ? "" : "all that a daemon left";
  if (machine.forwarder().is_adopting()) return "its restart";
  if (machine.forwarder().protections().hop_count() != needs.hops) return "a hop";
  if (machine.kernel.programs.size() > (needs.has_copies || needs.is_probed ? 1 : 0))
    return "packet programs";
  std::size_t transit_rules = 0;
  for (const KernelRule& rule : machine.kernel.rules) {
    const auto is_of_link = [&](const auto& each) {
      return each.second.attachment.interface == rule.interface;
    };
    const bool is_detour = rule.to.is_default() && rule.from.is_default();
    transit_rules += is_detour || rule.is_for_icmp ? 0 : 1;
    if (is_detour ? std::ranges::none_of(machine.forwarder().links().views(), is_of_link)
                  : !needs.passing_ends.contains(owner_of(rule.to)))
      return fmt::format("the rule {} for {}", rule.priority, to_string(rule.to));
  }
  return transit_rules == needs.transit_rules ? find_leftover_route(network, node, needs)
                                              : "a rule";
}

}  // namespace

std::string judge_routes(const SimulatedNetwork& network) {
  const NodeIndex nodes = network.topology().node_count();
  const std::vector<Needs> needs = find_needs(network);
  std::vector<RoutesReport> reports(nodes);
  for (NodeIndex node = 0; node < nodes; ++node) {
    if (network[node].forwards()) reports[node] = routes_of(network[node].forwarder());
  }
  for (const Family family : families_in(network)) {
    for (NodeIndex to = 0; to < nodes; ++to) {
      const std::vector<Distance> least = is_reachable(network, to)
                                              ? distances_to(network, to, {}, family)
                                              : std::vector(nodes, unreachable);
      const Prefix prefix = SimulatedNetwork::prefix_of(to, family);
      for (NodeIndex from = 0; from < nodes; ++from) {
        if (from == to || needs[from].far_ends.contains(to)) continue;
        const std::string fault =
            judge_route(network, from, prefix, to, least[from], reports[from]);
        if (!fault.empty())
          return fmt::format("from '{}' to '{}': {}", network[from].name(), network[to].name(),
                             fault);
      }
    }
  }
  return {};
}

std::string judge_protection(const SimulatedNetwork& network, const ProtectionStatus& status) {
  const Protection& protection = status.protection;
  const NodeIndex from = network.topology().node(protection.from);
  const NodeIndex to = network.topology().node(protection.to);
  Optimum found;
  std::set<Ids> there;
  std::set<Ids> back;
  for (const ProtectedPath& each : status.paths) {
    found = {found.count + (each.working ? 1 : 0),
             found.cost + (each.working ? each.path.cost : 0)};
    if (!each.active) continue;
    there.insert(each.path.links);
    back.emplace(each.path.links.rbegin(), each.path.links.rend());
  }
  const Optimum best = best_paths(network, protection);
  const bool can_work = best.count > 0 && network[from].is_lan_up && network[to].is_lan_up;
  if (status.is_up() != can_work)
    return can_work ? "it is down: " + status.problem : "it claims to be up";
  if (!can_work) return status.problem.empty() ? "it does not say why it is down" : "";
  for (const Family family : families_in(network)) {
    if (ways_taken(network, from, to, family) != there ||
        ways_taken(network, to, from, family) != back)
      return "packets do not take the active paths";
  }
  if (has_penalties(network)) return {};
  if (found.count != best.count || found.cost != best.cost) return "there are better paths";
  return there.size() == (protection.policy == Policy::failover ? 1 : best.count)
             ? ""
             : "a path is idle";
}

std::string judge_links(const SimulatedNetwork& network) {
  for (NodeIndex node = 0; node < network.topology().node_count(); ++node) {
    if (!network[node].is_running()) continue;
    const NodeStatus status = network[node].node().status();
    std::multiset<std::string> claimed;
    std::multiset<std::string> usable;
    for (std::size_t place = 0; place < status.links.size(); ++place) {
      if (status.link_forwarding[place].works())
        claimed.insert(status.links[place].config.interface);
    }
    for (const Plug plug : network[node].plugs()) {
      if (network.is_usable(plug.wire))
        usable.insert(interface_name(network.wire(plug.wire).interfaces[plug.side]));
    }
    if (claimed != usable) {
      return fmt::format("'{}' claims to forward over [{}], and can over [{}]", status.name,
                         fmt::join(claimed, " "), fmt::join(usable, " "));
    }
  }
  return {};
}

std::string find_leftover(const SimulatedNetwork& network) {
  const std::vector<Needs> needs = find_needs(network);
  for (NodeIndex node = 0; node < needs.size(); ++node) {
    if (const std::string left = find_leftover_at(network, node, needs[node]); !left.empty())
      return fmt::format("'{}' is left with {}", network[node].name(), left);
  }
  return {};
}

std::string judge_network(const SimulatedNetwork& network) {
  if (std::string fault = judge_links(network); !fault.empty()) return fault;
  for (const ProtectionStatus& status : all_protections(network)) {
    if (const std::string fault = judge_protection(network, status); !fault.empty())
      return fmt::format("from '{}' to '{}': {}", status.protection.from, status.protection.to,
                         fault);
  }
  const std::string fault = network.options().routes_all ? judge_routes(network) : "";
  return fault.empty() ? find_leftover(network) : fault;
}

}  // namespace menger::test
