#include "lab/node_config.hpp"

#include <algorithm>
#include <limits>

namespace menger::lab {
namespace {

void emit_link_members(YAML::Emitter& out, const Topology& topology, NodeIndex node,
                       const Incidence& incidence, const std::string& address) {
  const Link& link = topology.link(incidence.link);
  out << "id" << YamlText{topology.link_id(incidence.link)};
  out << "neighbour" << YamlText{topology.name(incidence.neighbour)};
  out << "address" << YamlText{address} << "cost" << format_cost(link.cost_from(node));
  if (link.one_way) out << "direction" << (link.from == node ? "out" : "in");
  if (link.capacity)
    out << "capacity" << YamlNumber{std::min(*link.capacity, std::numeric_limits<double>::max())};
  if (const auto groups = topology.risk_groups(incidence.link); !groups.empty()) {
    out << "srlg" << YAML::BeginSeq;
    for (const RiskGroupIndex group : groups) out << YamlText{topology.risk_group_names()[group]};
    out << YAML::EndSeq;
  }
}

}  // namespace

std::string format_node_config(const Topology& topology, NodeIndex node, const LabNode& addresses,
                               const std::string& controller, const DialledAddress& dialled_address,
                               const LinkSettings& link_settings, const YamlMembers& more) {
  return yaml_document([&](YAML::Emitter& out) {
    out << "version" << 1 << "name" << YamlText{topology.name(node)};
    out << "listen" << YamlText{addresses.listen} << "api" << YamlText{addresses.api};
    out << "controller" << YamlText{controller} << "links" << YAML::BeginSeq;
    for (const Incidence& incidence : topology.incidences(node)) {
      out << YAML::BeginMap;
      emit_link_members(out, topology, node, incidence, dialled_address(incidence));
      if (link_settings) link_settings(out, incidence);
      out << YAML::EndMap;
    }
    out << YAML::EndSeq;
    if (more) more(out);
  });
}

std::string format_controller_config(const std::string& api, const YamlMembers& more) {
  return yaml_document([&](YAML::Emitter& out) {
    out << "version" << 1 << "api" << YamlText{api};
    out << "limits" << YAML::BeginMap << "reporters" << max_lab_nodes << YAML::EndMap;
    if (more) more(out);
  });
}

}  // namespace menger::lab
