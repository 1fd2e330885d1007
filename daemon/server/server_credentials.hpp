#pragma once

#include <memory>

#include "server/security.hpp"

namespace grpc {
class ServerCredentials;
namespace experimental {
class ServerInterceptorFactoryInterface;
}
}  // namespace grpc

namespace menger {

/// Mutual TLS with the gate's identity as it is at each handshake, or plain text if it has none.
/// Each call is refused unless the gate's callers still accept its certificate.
/// The gate must outlive the server.
std::shared_ptr<grpc::ServerCredentials> server_credentials(const Gate& gate);

/// Has a server tell `callers`, which must outlive it, of the calls that are open.
std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> watch_calls(
    Callers& callers);

}  // namespace menger
