#pragma once

#include <functional>
#include <string>

#include "lab/lab_state.hpp"
#include "menger/graph/topology.hpp"

namespace menger::lab {

/// Where a node reaches the neighbour at the other end of one of its links, as host:port.
using DialledAddress = std::function<std::string(const Incidence&)>;

/// More lines for one of its links.
using LinkSettings = std::function<std::string(const Incidence&)>;

/// The configuration file of one node's daemon, which tells it of its own links and no others.
std::string format_node_config(const Topology& topology, NodeIndex node, const LabNode& addresses,
                               const std::string& controller, const DialledAddress& dialled_address,
                               const LinkSettings& link_settings = {});

/// The configuration file of a controller that follows the daemons' reports.
std::string format_controller_config(const std::string& api);

}  // namespace menger::lab
