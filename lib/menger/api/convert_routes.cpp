#include "menger/api/convert_routes.hpp"

#include "menger/v1/routes.pb.h"

namespace menger {
namespace {

void write_hop(const RouteHop& hop, v1::RouteHop& message) {
  message.set_link(hop.link);
  message.set_neighbour(hop.neighbour);
  message.set_cost_millionths(hop.cost);
}

RouteHop read_hop(const v1::RouteHop& message) {
  return {message.link(), message.neighbour(), message.cost_millionths()};
}

}  // namespace

void to_proto(const RoutesReport& report, v1::RouteTable& message) {
  for (const RouteStatus& route : report.routes) {
    v1::Route& added = *message.add_routes();
    added.set_prefix(to_string(route.prefix));
    added.set_node(route.node);
    added.set_local(route.is_local);
    if (route.primary) write_hop(*route.primary, *added.mutable_primary());
    if (route.backup) write_hop(*route.backup, *added.mutable_backup());
    added.set_working(route.works);
    added.set_problem(route.problem);
    added.set_by_protection(route.is_protected);
    for (const std::string& risk : route.shared_risks) added.add_shared_risks(risk);
  }
  message.mutable_problems()->Assign(report.problems.begin(), report.problems.end());
}

RoutesReport from_proto(const v1::RouteTable& message) {
  RoutesReport report{.problems = {message.problems().begin(), message.problems().end()}};
  for (const v1::Route& route : message.routes()) {
    RouteStatus& added = report.routes.emplace_back(
        RouteStatus{parse_prefix(route.prefix()), route.node(), route.local()});
    if (route.has_primary()) added.primary = read_hop(route.primary());
    if (route.has_backup()) added.backup = read_hop(route.backup());
    added.problem = route.problem();
    added.works = route.working();
    added.is_protected = route.by_protection();
    added.shared_risks = {route.shared_risks().begin(), route.shared_risks().end()};
  }
  return report;
}

}  // namespace menger
