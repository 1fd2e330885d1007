#pragma once

#include <memory>

#include "controller/config.hpp"
#include "controller/state/topology_store.hpp"
#include "server/api_server.hpp"

namespace menger {

/// Serves controller.proto until the result is destroyed. The arguments must outlive it.
std::unique_ptr<ApiServer> serve_api(TopologyStore& store, const Gate& gate,
                                     const ControllerConfig& config, Metrics* metrics);

}  // namespace menger
