#pragma once

// What can be done to a lab, whichever driver runs it. Each change holds the folder's lock, and
// one that fails or is interrupted is undone.

#include <chrono>
#include <string_view>

#include "lab/lab_folder.hpp"
#include "menger/graph/topology.hpp"

namespace menger::lab {

/// Starts a daemon for each node, and returns when every link is up.
void bring_up(const LabFolder& folder, const Topology& topology, DriverKind kind,
              std::chrono::milliseconds timeout);

// These return false if there was nothing to do.

bool bring_down(const LabFolder& folder);
bool stop_node(const LabFolder& folder, std::string_view name);
/// Returns when the node's links to running neighbours are up.
bool start_node(const LabFolder& folder, std::string_view name, std::chrono::milliseconds timeout);

}  // namespace menger::lab
