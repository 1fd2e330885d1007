#include "messages.hpp"

#include <fmt/core.h>

#include "fields.hpp"
#include "menger/graph/error.hpp"
#include "results.hpp"
#include "unlocked.hpp"

namespace menger::python {
namespace {

std::string text_in(py::handle message, const char* field) {
  return get<std::string>(message, field);
}

double number_in(py::handle message, const char* field) { return get<double>(message, field); }

bool has_field(py::handle message, const char* field) {
  return message.attr("HasField")(field).cast<bool>();
}

template <typename Type>
std::optional<Type> optional_in(py::handle message, const char* field) {
  return has_field(message, field) ? std::optional(get<Type>(message, field)) : std::nullopt;
}

/// On the wire an enumeration counts from 1, and 0 stands for the first.
template <typename Enum>
Enum enum_in(py::handle message, const char* field) {
  const auto value = get<std::int64_t>(message, field);
  if (value < 0 || value > std::ssize(names_of(Enum{})))
    throw Error(fmt::format("the reply has {} {}, which this version lacks", field, value));
  return static_cast<Enum>(std::max<std::int64_t>(value - 1, 0));
}

template <typename Read>
auto each_in(py::handle message, const char* field, const Read& read) {
  std::vector<decltype(read(message))> items;
  for (const py::handle item : message.attr(field)) items.push_back(read(item));
  return items;
}

NameList names_in(py::handle message, const char* field) {
  return each_in(message, field, [](py::handle name) { return name.cast<std::string>(); });
}

Path path_from(py::handle message) {
  Path path{names_in(message, "nodes"), names_in(message, "links"),
            get<Cost>(message, "cost_millionths"), names_in(message, "risks")};
  if (path.nodes.size() != path.links.size() + 1)
    throw Error("the reply has a path whose links do not join its nodes");
  return path;
}

CutLink cut_link_from(py::handle message) {
  return {text_in(message, "id"), text_in(message, "near_end"), text_in(message, "far_end")};
}

Constraints constraints_from(py::handle message) {
  return {names_in(message, "excluded_nodes"), names_in(message, "excluded_links"),
          optional_in<double>(message, "min_capacity")};
}

Answer answer_from(py::handle message) {
  const py::object cut = message.attr("cut");
  const py::object stats = message.attr("stats");
  Answer answer{.from = text_in(message, "source"),
                .to = text_in(message, "target"),
                .disjoint = enum_in<Disjoint>(message, "disjoint"),
                .paths = each_in(message, "paths", path_from),
                .maximum = get<bool>(message, "maximum"),
                .cut = {each_in(cut, "links", cut_link_from), names_in(cut, "nodes")},
                .stats = {optional_in<std::uint32_t>(stats, "steps"),
                          get<std::uint64_t>(stats, "messages"), number_in(stats, "micros")},
                .run = text_in(message, "run"),
                .constraints = constraints_from(message.attr("constraints")),
                .stopped = get<bool>(message, "stopped"),
                .topology_version = optional_in<std::uint64_t>(message, "topology_version"),
                .from_set = names_in(message, "source_set"),
                .to_set = names_in(message, "target_set"),
                .no_risk_groups = get<bool>(message, "no_risk_groups")};
  if (has_field(message, "shared")) {
    const py::object shared = message.attr("shared");
    answer.shared = {names_in(shared, "links"), names_in(shared, "nodes")};
  }
  return answer;
}

AuditReport audit_from(py::handle message) {
  const auto bridge = [](py::handle link) {
    return Bridge{text_in(link, "id"), text_in(link, "tail"), text_in(link, "head"),
                  text_in(link, "reverse_id")};
  };
  const auto failure = [](py::handle item) {
    return SingleFailure{enum_in<Disjoint>(item, "kind"), text_in(item, "name"),
                         get<std::uint32_t>(item, "stranded")};
  };
  return {.disjoint = enum_in<Disjoint>(message, "disjoint"),
          .nodes = get<std::uint32_t>(message, "nodes"),
          .links = get<std::uint32_t>(message, "links"),
          .component_sizes = each_in(message, "component_sizes",
                                     [](py::handle size) { return size.cast<std::uint32_t>(); }),
          .bridges = each_in(message, "bridges", bridge),
          .cut_nodes = names_in(message, "cut_nodes"),
          .ordered = get<bool>(message, "ordered"),
          .pairs = get<std::uint64_t>(message, "pairs"),
          .sample = optional_in<std::uint32_t>(message, "sample"),
          .pairs_by_paths = py::dict(message.attr("pairs_by_paths")).cast<PairsByPaths>(),
          .worst = each_in(message, "worst", answer_from),
          .topology_version = optional_in<std::uint64_t>(message, "topology_version"),
          .single_failures = each_in(message, "single_failures", failure),
          .risk_groups = get<std::uint32_t>(message, "risk_groups"),
          .constraints = constraints_from(message.attr("constraints")),
          .overloaded = names_in(message, "overloaded")};
}

Flow flow_from(py::handle message) {
  const auto link = [](py::handle item) {
    return LinkFlow{text_in(item, "id"), text_in(item, "tail"), text_in(item, "head"),
                    number_in(item, "flow"), number_in(item, "capacity")};
  };
  const auto potential = [](py::handle item) {
    return Potential{text_in(item, "node"), number_in(item, "value")};
  };
  return {.goal = enum_in<FlowGoal>(message, "goal"),
          .from = text_in(message, "source"),
          .to = text_in(message, "target"),
          .value = number_in(message, "value"),
          .cost = number_in(message, "cost"),
          .links = each_in(message, "links", link),
          .cut = each_in(message, "cut", cut_link_from),
          .potentials = each_in(message, "potentials", potential),
          .approximate = get<bool>(message, "approximate"),
          .iterations = get<std::uint32_t>(message, "iterations"),
          .augmentations = get<std::uint64_t>(message, "augmentations"),
          .hit_limit = !get<bool>(message, "converged"),
          .gap = number_in(message, "gap"),
          .micros = number_in(message, "micros")};
}

Assignment assignment_from(py::handle message) {
  const auto load = [](py::handle item) {
    return LinkLoad{text_in(item, "id"),           text_in(item, "tail"),
                    text_in(item, "head"),         number_in(item, "flow"),
                    number_in(item, "capacity"),   number_in(item, "delay"),
                    number_in(item, "queue_delay")};
  };
  return {.objective = number_in(message, "objective"),
          .gap = number_in(message, "gap"),
          .iterations = get<std::uint32_t>(message, "iterations"),
          .converged = get<bool>(message, "converged"),
          .capacitated = get<bool>(message, "capacitated"),
          .links = each_in(message, "links", load),
          .micros = number_in(message, "micros")};
}

template <auto read>
py::object result_from(py::handle message) {
  return to_python(Labels{}, read(message));
}

}  // namespace

void bind_messages(py::module_& module) {
  module.def("path_from", result_from<path_from>, visiting);
  module.def("answer_from", result_from<answer_from>, visiting);
  module.def("audit_from", result_from<audit_from>, visiting);
  module.def("flow_from", result_from<flow_from>, visiting);
  module.def("assignment_from", result_from<assignment_from>, visiting);
}

}  // namespace menger::python
