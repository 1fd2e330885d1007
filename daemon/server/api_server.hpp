#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "menger/net/address.hpp"
#include "menger/net/transport/grpc_acceptor.hpp"
#include "server/metrics.hpp"
#include "server/security.hpp"

namespace grpc {
class Server;
class ServerCredentials;
class Service;
}  // namespace grpc

namespace menger {

/// Pings that find clients which vanished in the middle of a call.
struct Keepalive {
  std::chrono::milliseconds interval{5'000};
  /// A gRPC client that is busy elsewhere reads its socket only every 5 s.
  std::chrono::milliseconds hold{10'000};
};

struct ApiOptions {
  Address address;
  /// How many calls the service lets stay at once. Each holds a thread.
  int long_calls = 0;
  int max_request_bytes = 4 << 20;
  Keepalive keepalive;
  Metrics* metrics = nullptr;
};

struct NamedService {
  std::shared_ptr<grpc::Service> service;
  std::string name;
};

/// Serves services, health and reflection, on threads of its own, until it is destroyed.
class ApiServer {
 public:
  /// Throws Error, naming the cause, if it cannot listen. The gate must outlive it.
  ApiServer(std::vector<NamedService> services, const Gate& gate, const ApiOptions& options);
  ~ApiServer();

 private:
  std::vector<NamedService> services_;
  std::shared_ptr<grpc::ServerCredentials> credentials_;
  std::unique_ptr<grpc::Server> server_;
  std::optional<GrpcAcceptor> acceptor_;
};

}  // namespace menger
