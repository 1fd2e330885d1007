#include "menger/node/node_status.hpp"

#include <fmt/core.h>

#include "menger/routing/route_report.hpp"

namespace menger {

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
  if (link.state != LinkState::up && !status.awaits_restart) status.problem = "the link is not up";
  return status;
}

RoutesReport routes_of(const Forwarder& forwarder) {
  RoutesReport report = report_routes(*forwarder.router());
  for (RouteStatus& route : report.routes) {
    if (const Problem refusal = forwarder.installer().refusal_of(route.prefix)) {
      route.works = false;
      route.problem = describe(refusal);
    }
  }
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
  const auto add_routes = [&](const std::vector<RouteSource>& sources) {
    for (const auto& [prefix, origin] : sources) {
      if (!link.empty() || origin != node)
        users.insert(fmt::format("the route to {} at '{}'", to_string(prefix), origin));
    }
  };
  const Router* router = forwarder.router();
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
