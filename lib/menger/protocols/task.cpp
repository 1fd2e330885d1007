#include "menger/protocols/task.hpp"

#include <fmt/core.h>

#include "menger/graph/error.hpp"
#include "menger/graph/topology_builder.hpp"

namespace menger {

// A search for paths to forward on has a damping of its own, which knows when there is no other
// way.
bool Task::includes(std::string_view here, const Port& port) const {
  const auto& [nodes, links, min_capacity] = constraints;
  if (std::ranges::count(nodes, port.neighbour) != 0 || std::ranges::count(links, port.link) != 0 ||
      port.capacity < min_capacity)
    return false;
  return !port.is_held_out || (least_fitness != LinkFitness::unfit && admits(here, port));
}

bool Task::admits(std::string_view here, const Port& port) const {
  const auto is_this = [&](const LinkEnd& avoided) {
    return avoided.link == port.link && (avoided.node == here || avoided.node == port.neighbour);
  };
  return port.fitness >= least_fitness && (needed_families - port.families).empty() &&
         std::ranges::none_of(avoided_links, is_this) &&
         common_risks(port.risks, avoided_risks).empty();
}

void check_exclusions(const PathRequest& request, const Constraints& constraints) {
  check_constraints(request, constraints);
  if (constraints.excluded_nodes.size() + constraints.excluded_links.size() > max_exclusions)
    throw Error(fmt::format("daemons can exclude at most {} nodes and links", max_exclusions));
  for (const std::string& node : constraints.excluded_nodes) check_name("excluded node", node);
  for (const std::string& link : constraints.excluded_links) check_name("excluded link", link);
}

void check_task(const Task& task) {
  const PathRequest& request = task.request;
  if (task.survey) {
    check_name("root name", request.from);
    if (request.to_all || !request.to.empty()) throw Error("a survey has a root but no targets");
    return;
  }
  if (request.has_sets())
    throw Error("no protocol knows sets of nodes; ask a solver, on a file or a controller");
  check_request(request);
  check_exclusions(request, task.constraints);
  if (is_risk_disjoint(request.disjoint)) {
    throw Error(
        "no protocol searches by risk groups; ask the solver cheapest, on a file or a controller");
  }
  const ProtocolOptions& options = task.options;
  const std::string_view protocol = name_of(options.protocol);
  if (options.protocol != Protocol::one_shot && (request.to_all || request.to.size() > 1)) {
    throw Error(fmt::format(
        "protocol {} searches for one target at a time; use one-shot, or ask for each in turn",
        protocol));
  }
  if (options.protocol != Protocol::one_shot && request.complete) {
    throw Error(fmt::format("protocol {} is exact and has nothing to complete; only one-shot has",
                            protocol));
  }
  if (options.protocol != Protocol::cheapest &&
      (task.least_fitness != LinkFitness::unfit || !task.avoided_links.empty() ||
       !task.avoided_risks.empty())) {
    throw Error(fmt::format("protocol {} cannot find paths to forward on; use cheapest", protocol));
  }
  if (options.protocol != Protocol::dfs && !(options.notices && options.permanent_marks)) {
    throw Error(fmt::format("protocol {} has no notices or permanent marks to turn off; use dfs",
                            protocol));
  }
}

}  // namespace menger
