#pragma once

// What a daemon has left on the host, when no successor adopts it.

#include <string>

#include "node/config.hpp"

namespace menger {

/// Removes what the last life handed over, if this one has no forwarding, other kernel marks or
/// another state file.
void clear_unadoptable(const std::string& config_path, const NodeConfig& config);

/// Removes what a daemon that ran with this configuration has left in the kernel, even if the file
/// has since become unreadable. Throws Error while that daemon runs.
void clear_host(const std::string& config_path, bool unless_awaited);

}  // namespace menger
