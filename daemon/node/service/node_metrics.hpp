#pragma once

#include "node/node_thread.hpp"
#include "server/metrics.hpp"

namespace menger {

/// Asks the node's thread and waits for it.
std::vector<Sample> sample(NodeThread& node);

}  // namespace menger
