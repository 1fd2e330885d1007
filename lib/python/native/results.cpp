#include "results.hpp"

#include <pybind11/stl.h>

#include <map>

#include "report.hpp"

namespace menger::python {
namespace {

using namespace py::literals;

/// Never released, since the interpreter may be gone by then. The classes of an answer are looked
/// up once and called by position, because a query takes only microseconds.
struct {
  py::handle module, answer, path, cut, stats;
} results;

/// An int if it is whole, as the sum of a graph's whole weights would be.
py::object number_of(Cost cost) {
  return cost % cost_unit == 0 ? py::int_(cost / cost_unit) : py::int_(cost) / py::int_(cost_unit);
}

template <typename Range, typename Convert>
py::list list_of(const Range& items, const Convert& convert) {
  py::list list(std::size(items));
  std::size_t place = 0;
  for (const auto& item : items) list[place++] = convert(item);
  return list;
}

py::list nodes_of(const Labels& labels, std::span<const std::string> names) {
  return list_of(names, [&](const std::string& name) { return labels.node(name); });
}

/// For any struct with `from`, `to` and `id`.
template <typename Named>
py::tuple link_of(const Labels& labels, const Named& link) {
  return labels.link(link.from, link.to, link.id);
}

template <typename Named>
py::list links_of(const Labels& labels, const std::vector<Named>& links) {
  return list_of(links, [&](const Named& link) { return link_of(labels, link); });
}

py::object end_of(const Labels& labels, std::span<const std::string> names) {
  return names.size() == 1 ? labels.node(names.front()) : py::frozenset(nodes_of(labels, names));
}

py::object shared_of(const Labels& labels, const Answer& answer) {
  if (!answer.shared) return py::none();
  std::map<std::string, CutLink> hops;
  for (const Path& path : answer.paths) {
    for (std::size_t hop = 0; hop < path.links.size(); ++hop)
      hops.try_emplace(path.links[hop],
                       CutLink{path.links[hop], path.nodes[hop], path.nodes[hop + 1]});
  }
  const auto link = [&](const std::string& id) { return link_of(labels, hops.at(id)); };
  return results.module.attr("Shared")(list_of(answer.shared->links, link),
                                       nodes_of(labels, answer.shared->nodes));
}

py::list failures_of(const Labels& labels, const AuditReport& audit) {
  std::map<std::string_view, const Bridge*> bridges;
  for (const Bridge& bridge : audit.bridges) bridges[bridge.id] = &bridge;
  return list_of(audit.single_failures, [&](const SingleFailure& failure) {
    py::object what = py::cast(failure.name);
    if (failure.kind == Disjoint::node) what = labels.node(failure.name);
    if (failure.kind == Disjoint::link) what = link_of(labels, *bridges.at(failure.name));
    return results.module.attr("Failure")(name_of(failure.kind), what, failure.stranded);
  });
}

template <typename Result>
py::object with_report(py::object value, const Labels& labels, Result result) {
  value.attr("_report") = Report{std::move(result), labels.topology};
  return value;
}

}  // namespace

void import_results() {
  const py::handle module = py::module_::import("menger.results").release();
  const auto find = [&](const char* name) { return py::object(module.attr(name)).release(); };
  results = {module, find("Answer"), find("Path"), find("Cut"), find("Stats")};
}

py::object to_python(const Labels& labels, const Path& path) {
  const py::list nodes = nodes_of(labels, path.nodes);
  py::list links(path.links.size());
  for (std::size_t hop = 0; hop < path.links.size(); ++hop)
    links[hop] = labels.link(py::object(nodes[hop]), py::object(nodes[hop + 1]), path.links[hop]);
  return results.path(nodes, links, number_of(path.cost));
}

py::object to_python(const Labels& labels, const TraceEvent& event) {
  return results.module.attr("Message")(event.step, labels.link(event.from, event.to, event.link),
                                        name_of(event.message.kind));
}

py::object to_python(const Progress& progress) {
  return results.module.attr("Progress")(progress.iteration, progress.gap, progress.value);
}

py::object to_python(const Labels& labels, Answer answer) {
  const Stats& stats = answer.stats;
  py::object value = results.answer(
      end_of(labels, answer.sources()), end_of(labels, answer.targets()), name_of(answer.disjoint),
      list_of(answer.paths, [&](const Path& path) { return to_python(labels, path); }),
      number_of(answer.cost()), answer.maximum,
      results.cut(links_of(labels, answer.cut.links), nodes_of(labels, answer.cut.nodes)),
      shared_of(labels, answer), answer.stopped, answer.no_risk_groups,
      results.stats(stats.steps, stats.messages, stats.micros), answer.topology_version,
      answer.shared_risks());
  return with_report(std::move(value), labels, std::move(answer));
}

py::object to_python(const Labels& labels, AuditReport audit) {
  py::object value = results.module.attr("Audit")(
      "disjoint"_a = name_of(audit.disjoint), "component_sizes"_a = audit.component_sizes,
      "bridges"_a = links_of(labels, audit.bridges),
      "cut_nodes"_a = nodes_of(labels, audit.cut_nodes),
      "single_failures"_a = failures_of(labels, audit), "ordered"_a = audit.ordered,
      "pairs"_a = audit.pairs, "sample"_a = audit.sample, "pairs_by_paths"_a = audit.pairs_by_paths,
      "worst"_a = list_of(audit.worst, [&](const Answer& pair) { return to_python(labels, pair); }),
      "overloaded"_a = nodes_of(labels, audit.overloaded),
      "topology_version"_a = audit.topology_version);
  return with_report(std::move(value), labels, std::move(audit));
}

py::object to_python(const Labels& labels, Hardening plan) {
  const auto ends = [&](const AddedLink& link) {
    return py::make_tuple(labels.node(link.from), labels.node(link.to));
  };
  py::object value = results.module.attr("Hardening")(
      "disjoint"_a = name_of(plan.disjoint), "links"_a = list_of(plan.add, ends),
      "costs"_a = list_of(plan.add, [](const AddedLink& link) { return number_of(link.cost); }),
      "cost"_a = number_of(plan.cost()), "lower_bound"_a = number_of(plan.lower_bound),
      "overloaded"_a = nodes_of(labels, plan.overloaded));
  return with_report(std::move(value), labels, std::move(plan));
}

py::object to_python(const Labels& labels, Flow flow) {
  py::dict flows;
  for (const LinkFlow& link : flow.links) flows[link_of(labels, link)] = link.flow;
  py::dict potentials;
  for (const Potential& price : flow.potentials) potentials[labels.node(price.node)] = price.value;
  const auto end = [&](const std::string& name) {
    return name.empty() ? py::object(py::none()) : labels.node(name);
  };
  py::object value = results.module.attr("Flow")(
      "goal"_a = name_of(flow.goal), "source"_a = end(flow.from), "target"_a = end(flow.to),
      "value"_a = flow.value, "cost"_a = flow.cost, "flows"_a = flows,
      "cut"_a = links_of(labels, flow.cut), "potentials"_a = potentials,
      "approximate"_a = flow.approximate, "iterations"_a = flow.iterations);
  return with_report(std::move(value), labels, std::move(flow));
}

py::object to_python(const Labels& labels, Assignment traffic) {
  const py::object load = results.module.attr("Load");
  py::dict loads;
  for (const LinkLoad& link : traffic.links)
    loads[link_of(labels, link)] = load(link.flow, link.capacity, link.delay, link.queue_delay);
  py::object value = results.module.attr("Assignment")(
      "loads"_a = loads, "objective"_a = traffic.objective, "gap"_a = traffic.gap,
      "converged"_a = traffic.converged, "iterations"_a = traffic.iterations);
  return with_report(std::move(value), labels, std::move(traffic));
}

}  // namespace menger::python
