#pragma once

#include <memory>

#include "node.hpp"
#include "server/api_server.hpp"

namespace menger {

/// Serves node.proto until the result is destroyed. Call Node::shut_down() before that, so that
/// open calls end with its explanation.
std::unique_ptr<ApiServer> serve_api(Node& node, const Gate& gate, const Address& address,
                                     Metrics* metrics);

}  // namespace menger
