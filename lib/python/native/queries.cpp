#include "queries.hpp"

#include <algorithm>
#include <map>

#include "fields.hpp"
#include "menger/solvers/audit.hpp"
#include "menger/solvers/harden.hpp"
#include "results.hpp"
#include "unlocked.hpp"

namespace menger::python {
namespace {

/// As _requests.Ends: the sources, the targets, and whether any target will do.
using Ends = std::tuple<NameList, NameList, bool>;

std::optional<double> timeout_of(py::handle request) {
  return get<std::optional<double>>(request, "timeout");
}

Constraints constraints_of(py::handle request) {
  auto [nodes, links, capacity] =
      get<std::tuple<NameList, NameList, std::optional<double>>>(request, "constraints");
  return {std::move(nodes), std::move(links), capacity};
}

std::vector<PathRequest> path_requests(const std::vector<Ends>& all_ends, py::handle query) {
  const PathRequest common{.disjoint = get_choice<Disjoint>(query, "disjoint"),
                           .count = get<std::uint32_t>(query, "count"),
                           .complete = get<bool>(query, "complete")};
  std::vector<PathRequest> requests;
  for (const auto& [sources, targets, any_target] : all_ends) {
    PathRequest& request = requests.emplace_back(common);
    if (sources.size() == 1) {
      request.from = sources.front();
    } else {
      request.from_set = sources;
    }
    request.to_all = targets.empty();
    (any_target ? request.to_set : request.to) = targets;
  }
  return requests;
}

py::list answer_list(const Labels& labels, std::vector<Answer> answers) {
  py::list list;
  for (Answer& answer : answers) {
    list.append(to_python(labels, std::move(answer)));
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return list;
}

py::list solve_paths(const Network& network, const std::vector<Ends>& ends, py::handle query,
                     unsigned threads) {
  const std::vector<PathRequest> requests = path_requests(ends, query);
  const SolverOptions options{get_choice<Solver>(query, "solver"), constraints_of(query),
                              get<bool>(query, "relax")};
  const auto work = [&](Unlocked& unlocked) {
    std::vector<Answer> answers;
    const auto keep = [&](const Answer& answer) { answers.push_back(answer); };
    const auto find = [&] {
      network.engine.find(requests, options, unlocked.stop(), keep, threads);
    };
    threads == 1 ? find() : unlocked.supervise(find);
    return answers;
  };
  return answer_list(network.labels, without_gil(timeout_of(query), work));
}

py::list simulate_paths(const Network& network, const std::vector<Ends>& ends, py::handle query) {
  const std::vector<PathRequest> requests = path_requests(ends, query);
  const ProtocolOptions protocol{get_choice<Protocol>(query, "protocol"),
                                 get_choice<Mode>(query, "mode")};
  Task task{.options = protocol, .constraints = constraints_of(query)};
  SimulateOptions options{.seed = get<std::uint64_t>(query, "seed")};
  const py::object trace = query.attr("trace");

  const auto work = [&](Unlocked& unlocked) {
    PacedStop stop(unlocked.stop());
    options.trace = [&](const TraceEvent& event) {
      stop.step();
      if (!trace.is_none()) unlocked.call_python([&] { trace(to_python(network.labels, event)); });
    };
    std::vector<Answer> answers;
    for (const PathRequest& request : requests) {
      unlocked.stop().check();
      task.request = request;
      std::ranges::move(simulate(network.topology(), task, options).answers,
                        std::back_inserter(answers));
    }
    return answers;
  };
  return answer_list(network.labels, without_gil(timeout_of(query), work));
}

py::object audit_network(const Network& network, py::handle request, unsigned threads) {
  const AuditOptions options{.disjoint = get_choice<Disjoint>(request, "disjoint"),
                             .worst = get<std::uint32_t>(request, "worst"),
                             .sample = get<std::uint32_t>(request, "sample"),
                             .seed = get<std::uint64_t>(request, "seed"),
                             .constraints = constraints_of(request)};
  const auto work = [&](Unlocked& unlocked) {
    return audit(network.engine.graph(), options, unlocked.stop(), threads);
  };
  return to_python(network.labels, without_gil(timeout_of(request), work));
}

py::object harden_network(const Network& network, const std::string& disjoint, bool by_distance,
                          const Network* candidates, std::optional<double> timeout) {
  const HardenOptions options{parse_enum<Disjoint>("disjoint", disjoint), by_distance,
                              candidates == nullptr ? nullptr : &candidates->topology()};
  const auto work = [&](Unlocked& unlocked) {
    return harden(network.topology(), options, unlocked.stop());
  };
  return to_python(network.labels, without_gil(timeout, work));
}

ProgressSink progress_sink(const py::object& callback, Unlocked& unlocked) {
  if (callback.is_none()) return {};
  return [&callback, &unlocked](const Progress& progress) {
    unlocked.call_python([&] { callback(to_python(progress)); });
  };
}

py::object find_flow(const Network& network, py::handle given) {
  const Topology& topology = network.topology();
  const FlowRequest request{.from = get<std::string>(given, "source"),
                            .to = get<std::string>(given, "target"),
                            .goal = get_optional_choice<FlowGoal>(given, "goal"),
                            .solver = get_choice<FlowSolver>(given, "solver"),
                            .variant = get_choice<PhysarumVariant>(given, "variant"),
                            .threshold = get<double>(given, "threshold"),
                            .max_iterations = get<std::uint32_t>(given, "max_iterations"),
                            .epsilon = get<double>(given, "epsilon")};
  FlowData data = network.loaded->flow;
  if (const auto supplies = get<std::optional<std::map<std::string, double>>>(given, "supplies")) {
    data = {.supplies = std::vector<double>(topology.node_count()),
            .lower_bounds = std::move(data.lower_bounds)};
    for (const auto& [node, supply] : *supplies) data.supplies[topology.node(node)] = supply;
  }
  const py::object progress = given.attr("progress");
  const auto work = [&](Unlocked& unlocked) {
    return solve_flow(topology, data, request, unlocked.stop(), progress_sink(progress, unlocked));
  };
  return to_python(network.labels, without_gil(timeout_of(given), work));
}

py::object assign_demands(const Network& network, py::handle given, unsigned threads) {
  std::vector<Demand> demands;
  for (const py::handle row : given.attr("demands")) {
    auto [from, to, volume] = row.cast<std::tuple<std::string, std::string, double>>();
    demands.push_back({std::move(from), std::move(to), volume});
  }
  const AssignOptions options{.capacitated = get<bool>(given, "capacitated"),
                              .capacity_scale = get<double>(given, "capacity_scale"),
                              .gap = get<double>(given, "gap"),
                              .distance_weight = get<double>(given, "distance_weight"),
                              .toll_weight = get<double>(given, "toll_weight"),
                              .max_iterations = get<std::uint32_t>(given, "max_iterations"),
                              .threads = threads};
  const py::object progress = given.attr("progress");
  const auto work = [&](Unlocked& unlocked) {
    return assign_traffic(network.topology(), network.loaded->traffic, demands, options,
                          unlocked.stop(), progress_sink(progress, unlocked));
  };
  return to_python(network.labels, without_gil(timeout_of(given), work));
}

}  // namespace

void bind_queries(py::class_<Network>& network) {
  network.def("solve", solve_paths, visiting)
      .def("simulate", simulate_paths, visiting)
      .def("audit", audit_network, visiting)
      .def("harden", harden_network, visiting)
      .def("flow", find_flow, visiting)
      .def("assign", assign_demands, visiting);
}

}  // namespace menger::python
