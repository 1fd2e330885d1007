#pragma once

#include <memory>

#include "server/security.hpp"

namespace grpc {
class ServerCredentials;
}

namespace menger {

/// Mutual TLS with the gate's identity as it is at each handshake, or plain text if it has none.
/// The gate must outlive the server.
std::shared_ptr<grpc::ServerCredentials> server_credentials(const Gate& gate);

}  // namespace menger
