#include "network.hpp"

#include "fields.hpp"
#include "menger/formats/demands.hpp"
#include "menger/graph/topology_builder.hpp"
#include "unlocked.hpp"

namespace menger::python {
namespace {

bool add_link(TopologyBuilder& builder, NodeIndex from, NodeIndex to, Cost cost,
              std::optional<double> capacity, bool one_way, const NameList& risk_groups,
              const std::string& id, std::optional<Cost> reverse_cost) {
  const auto link = builder.add_link({from, to, cost, capacity, one_way, reverse_cost}, id);
  if (!link) return false;
  for (const std::string& group : risk_groups) builder.add_risk_group(*link, group);
  return true;
}

std::unique_ptr<Network> build(TopologyBuilder& builder, std::optional<py::tuple> nodes,
                               std::optional<py::tuple> keys) {
  auto network = without_gil({}, [&](Unlocked&) {
    return std::make_unique<Network>(LoadedTopology{std::exchange(builder, {}).build()});
  });
  network->labels.nodes = std::move(nodes);
  network->labels.keys = std::move(keys);
  return network;
}

std::unique_ptr<Network> read_network(const std::string& path, py::handle given) {
  ReadOptions options{.names = get_choice<Names>(given, "names"),
                      .cost = get<std::string>(given, "cost"),
                      .directed = get<std::optional<bool>>(given, "directed"),
                      .mirrored = get_optional_choice<Mirrored>(given, "mirrored"),
                      .format = get_optional_choice<FileFormat>(given, "input_format"),
                      .decimal = get_optional_choice<DecimalMark>(given, "decimal"),
                      .columns = get<std::string>(given, "columns"),
                      .encoding = get<std::string>(given, "encoding"),
                      .coordinates = get<std::string>(given, "coordinates"),
                      .capacity = get<std::string>(given, "capacity"),
                      .srlg = get<std::string>(given, "srlg"),
                      .instance = get<std::string>(given, "instance"),
                      .area = get<std::string>(given, "area")};
  return without_gil({}, [&](Unlocked& unlocked) {
    options.stop = unlocked.stop();
    return std::make_unique<Network>(read_topology(path, options));
  });
}

py::list read_demand_rows(const std::string& path) {
  const auto work = [&](Unlocked& unlocked) {
    TextFile file = read_text(path);
    file.stop = unlocked.stop();
    return parse_demands(std::move(file));
  };
  py::list rows;
  for (const Demand& demand : without_gil({}, work))
    rows.append(py::make_tuple(demand.from, demand.to, demand.volume));
  return rows;
}

py::list node_names(const Network& network) {
  py::list names;
  for (NodeIndex node = 0; node < network.topology().node_count(); ++node)
    names.append(network.topology().name(node));
  return names;
}

py::list overloaded_names(const Network& network) {
  py::list names;
  for (const NodeIndex node : network.topology().overloaded_nodes())
    names.append(network.topology().name(node));
  return names;
}

py::list position_rows(const Network& network) {
  const Topology& topology = network.topology();
  py::list rows;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    if (const auto place = topology.position(node))
      rows.append(py::make_tuple(node, place->x, place->y, place->geographic));
  }
  return rows;
}

/// Each is a link, its id, its costs each way, its capacity, whether it is one-way, and its groups.
py::list link_rows(const Network& network) {
  const Topology& topology = network.topology();
  py::list rows;
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    const Link& link = topology.link(index);
    const std::string_view id = topology.link_id(index);
    py::list groups;
    for (const RiskGroupIndex group : topology.risk_groups(index))
      groups.append(topology.risk_group_names()[group]);
    rows.append(
        py::make_tuple(network.labels.link(topology.name(link.from), topology.name(link.to), id),
                       id, link.cost, link.reverse_cost, link.capacity, link.one_way, groups));
  }
  return rows;
}

/// By id, those that a path may take from one node to the other.
py::dict links_between(const Network& network, const std::string& from, const std::string& to) {
  const Topology& topology = network.topology();
  const NodeIndex tail = topology.node(from);
  const NodeIndex head = topology.node(to);
  py::dict links;
  for (const auto [neighbour, link] : topology.incidences(tail)) {
    if (neighbour != head || !topology.link(link).leads_from(tail)) continue;
    links[py::cast(topology.link_id(link))] = network.labels.link(from, to, topology.link_id(link));
  }
  return links;
}

}  // namespace

py::object Labels::node(std::string_view name) const {
  return nodes ? py::object((*nodes)[topology->node(name)]) : py::cast(name);
}

py::tuple Labels::link(const py::object& from, const py::object& to, std::string_view id) const {
  if (keys) return py::make_tuple(from, to, (*keys)[topology->find_link(id).value()]);
  return nodes ? py::make_tuple(from, to) : py::make_tuple(from, to, id);
}

void bind_networks(py::module_& module, py::class_<Network>& network) {
  py::class_<TopologyBuilder>(module, "Builder")
      .def(py::init())
      .def("node", &TopologyBuilder::node)
      .def("place",
           [](TopologyBuilder& builder, NodeIndex node, double x, double y, bool geographic) {
             builder.set_position(node, {x, y, geographic});
           })
      .def("overload", &TopologyBuilder::set_overloaded)
      .def("link", add_link, visiting)
      .def("build", build, visiting);
  module.def("read", read_network, visiting);
  module.def("read_demands", read_demand_rows, visiting);
  network.def("names", node_names, visiting)
      .def("index",
           [](const Network& self, std::string_view name) { return self.topology().node(name); })
      .def("overloaded", overloaded_names, visiting)
      .def("positions", position_rows, visiting)
      .def("link_count", [](const Network& self) { return self.topology().link_count(); })
      .def("links", link_rows, visiting)
      .def("links_between", links_between, visiting)
      .def("warnings", [](const Network& self) { return self.loaded->reading.warnings; });
}

}  // namespace menger::python
