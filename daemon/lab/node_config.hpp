#pragma once

#include <functional>
#include <string>

#include "lab/lab_state.hpp"
#include "menger/formats/syntax/yaml_emitter.hpp"
#include "menger/graph/topology.hpp"

namespace menger::lab {

/// Where a node reaches the neighbour at the other end of one of its links, as host:port.
using DialledAddress = std::function<std::string(const Incidence&)>;

/// Emits more keys and values for one of its links.
using LinkSettings = std::function<void(YAML::Emitter&, const Incidence&)>;

/// The configuration file of one node's daemon, which tells it of its own links and no others.
std::string format_node_config(const Topology& topology, NodeIndex node, const LabNode& addresses,
                               const std::string& controller, const DialledAddress& dialled_address,
                               const LinkSettings& link_settings = {},
                               const YamlMembers& more = {});

/// The configuration file of a controller that follows the daemons' reports.
std::string format_controller_config(const std::string& api, const YamlMembers& more = {});

}  // namespace menger::lab
