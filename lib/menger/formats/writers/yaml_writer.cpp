#include "menger/formats/writers/yaml_writer.hpp"

#include <algorithm>

#include "menger/formats/syntax/yaml_emitter.hpp"
#include "menger/formats/writers/writers.hpp"

namespace menger {
namespace {

void emit_node(YAML::Emitter& out, const Topology& topology, NodeIndex node) {
  const YamlText name{topology.name(node)};
  const auto position = topology.position(node);
  const bool is_overloaded = std::ranges::binary_search(topology.overloaded_nodes(), node);
  if (!position && !is_overloaded) {
    out << name;
    return;
  }
  out << YAML::Flow << YAML::BeginMap << "name" << name;
  if (position && position->geographic) {
    out << "latitude" << YamlNumber{position->y} << "longitude" << YamlNumber{position->x};
  } else if (position) {
    out << "x" << YamlNumber{position->x} << "y" << YamlNumber{position->y};
  }
  if (is_overloaded) out << "overloaded" << true;
  out << YAML::EndMap;
}

/// Whether TopologyBuilder would surely make this id. Near the limit on length it makes others.
bool is_default_id(std::string_view id, std::string_view from, std::string_view to) {
  return id.size() <= max_name_bytes / 2 && id.size() == from.size() + 1 + to.size() &&
         id.starts_with(from) && id[from.size()] == '-' && id.ends_with(to);
}

/// What holds for the whole file, and so need not be said of each link.
struct Common {
  bool one_way;
  bool unit_costs;
};

void emit_link(YAML::Emitter& out, const Topology& topology, LinkIndex index, Common common) {
  const Link& link = topology.link(index);
  const std::string_view from = topology.name(link.from);
  const std::string_view to = topology.name(link.to);
  const std::string_view id = topology.link_id(index);
  out << YAML::Flow << YAML::BeginMap << "from" << YamlText{from} << "to" << YamlText{to};
  if (!is_default_id(id, from, to)) out << "id" << YamlText{id};
  if (link.one_way && !common.one_way) out << "directed" << true;
  if (!common.unit_costs) out << "cost" << format_cost(link.cost);
  if (link.reverse_cost) out << "reverse_cost" << format_cost(*link.reverse_cost);
  if (link.capacity) out << "capacity" << YamlNumber{*link.capacity};
  if (const auto groups = topology.risk_groups(index); !groups.empty()) {
    out << "srlg" << YAML::BeginSeq;
    for (const RiskGroupIndex group : groups) out << YamlText{topology.risk_group_names()[group]};
    out << YAML::EndSeq;
  }
  out << YAML::EndMap;
}

}  // namespace

std::string topology_yaml(const Topology& topology) {
  const auto links = topology.links();
  const Common common{.one_way = all_one_way(topology),
                      .unit_costs = std::ranges::all_of(links, [](const Link& link) {
                        return link.cost == cost_unit && !link.reverse_cost;
                      })};
  return yaml_document([&](YAML::Emitter& out) {
    out << "version" << 1 << "directed" << common.one_way;
    out << "nodes" << (topology.node_count() == 0 ? YAML::Flow : YAML::Block) << YAML::BeginSeq;
    for (NodeIndex node = 0; node < topology.node_count(); ++node) emit_node(out, topology, node);
    out << YAML::EndSeq;
    out << "links" << (links.empty() ? YAML::Flow : YAML::Block) << YAML::BeginSeq;
    for (LinkIndex link = 0; link < links.size(); ++link) emit_link(out, topology, link, common);
    out << YAML::EndSeq;
  });
}

}  // namespace menger
