#pragma once

// What can be done to a lab, whichever driver runs it. Each change holds the folder's lock, and
// one that fails or is interrupted is undone.

#include <chrono>
#include <string_view>

#include "lab/lab_folder.hpp"
#include "menger/graph/topology.hpp"

namespace menger::lab {

/// Starts a controller and a daemon for each node, and returns when every link is up and the
/// controller sees them all.
void bring_up(const LabFolder& folder, const Topology& topology, DriverKind kind,
              std::chrono::milliseconds timeout);

// These return false if there was nothing to do.

bool bring_down(const LabFolder& folder);
/// Returns when the daemon is gone and the controller, if it runs, has dropped its links. The node
/// stays stopped even if that wait fails.
bool stop_node(const LabFolder& folder, std::string_view name, std::chrono::milliseconds timeout);
/// Returns when the node's links to running neighbours are up and the controller, if it runs, sees
/// them.
bool start_node(const LabFolder& folder, std::string_view name, std::chrono::milliseconds timeout);
bool stop_controller(const LabFolder& folder);
/// Returns when it sees every link between running nodes.
bool start_controller(const LabFolder& folder, std::chrono::milliseconds timeout);

}  // namespace menger::lab
