#include "menger/node/node_status.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/routing/route_report.hpp"

namespace menger {
namespace {

void show_protection(const Forwarder& forwarder, RouteStatus& route) {
  const Forwarding& wanted = forwarder.installer().protections();
  const auto active = std::ranges::find(wanted.routes, route.prefix, &EndRoute::to);
  if (active == wanted.routes.end()) return;
  const auto hop_of = [&](const EndRoute& way) {
    const Port& port = forwarder.links().views().of(way.out.front()).port;
    return RouteHop{port.link, port.neighbour, way.cost};
  };
  route = {.prefix = route.prefix,
           .node = active->node,
           .primary = hop_of(*active),
           .works = true,
           .is_protected = true};
  const auto standby = std::ranges::find(wanted.standby_routes, route.prefix, &EndRoute::to);
  if (standby != wanted.standby_routes.end()) route.backup = hop_of(*standby);
  route.shared_risks = forwarder.protections().shared_risks(route.node);
  for (const ForwardingFault& fault : forwarder.installer().faults()) {
    if (fault.from || fault.copy_link || fault.to != route.prefix) continue;
    route.works = false;
    route.problem = describe(fault.problem);
  }
}

}  // namespace

ForwardingStatus status_of(const Forwarder& forwarder) {
  const Protector& protector = forwarder.protections();
  return {protector.statuses(),
          protector.shares(),
          protector.hop_count(),
          forwarder.counters(),
          forwarder.router() != nullptr,
          forwarder.links().drains().is_whole_node,
          forwarder.plane().copies.dropped()};
}

LinkForwarding status_of(const Forwarder& forwarder, const LinkStatus& link) {
  LinkForwarding status = forwarder.links().status(link.handle);
  status.lost_hellos = forwarder.plane().liveness.lost_hellos(link.handle);
  status.is_congested = forwarder.plane().liveness.is_congested(link.handle);
  if (link.state != LinkState::up && !status.awaits_restart) status.problem = "the link is not up";
  return status;
}

RoutesReport routes_of(const Forwarder& forwarder) {
  RoutesReport report = report_routes(*forwarder.router());
  for (RouteStatus& route : report.routes) {
    if (const Problem fault = forwarder.installer().fault_of(route.prefix)) {
      route.works = false;
      route.problem = describe(fault);
    }
    show_protection(forwarder, route);
  }
  for (const auto& [link, view] : forwarder.links().views()) {
    if (const std::string problem = forwarder.links().status(link).routes_problem; !problem.empty())
      report.problems.push_back(fmt::format("link '{}': {}", view.port.link, problem));
  }
  if (const std::string& problem = forwarder.installer().host().marking_problem; !problem.empty())
    report.problems.push_back(describe(Problem(Code::strangers_unmarked, problem)));
  if (const std::size_t stale =
          forwarder.is_adopting() ? forwarder.installer().count_stale_prefixes() : 0) {
    report.problems.push_back(fmt::format(
        "prefixes that go by the last run's routes, which follow no change in the network: {}",
        stale));
  }
  return report;
}

std::set<std::string> find_undrained(const Forwarder& forwarder, const std::string& node,
                                     const std::string& link) {
  std::set<std::string> users;
  const Router* router = forwarder.router();
  const auto add_routes = [&](const std::vector<RouteSource>& sources) {
    for (const RouteSource& source : sources) {
      // What is for this node alone cannot move, and does not pass.
      if (!link.empty() || source.node != node || source.prefix.is_default() ||
          is_shared(router->table(), source))
        users.insert(fmt::format("the route to {} at '{}'", to_string(source.prefix), source.node));
    }
  };
  for (const auto& [handle, view] : forwarder.links().views()) {
    if (!view.carried || (!link.empty() && view.port.link != link)) continue;
    if (router != nullptr) add_routes(received_over(router->table(), handle));
    if (router != nullptr && !link.empty()) add_routes(sent_over(router->table(), handle));
    for (const auto& [source, target] : forwarder.protections().users_of(handle)) {
      if (!link.empty() || (source != node && target != node))
        users.insert(fmt::format("the protection from '{}' to '{}'", source, target));
    }
  }
  return users;
}

}  // namespace menger
