#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "menger/net/address.hpp"

namespace grpc {
class ServerBuilder;
class ServerCredentials;
}  // namespace grpc

namespace menger {

/// Accepts a gRPC server's connections, on a thread of its own. gRPC's own acceptor gives up for
/// good, and in silence, once descriptors have run out.
class GrpcAcceptor {
 public:
  /// Listens for `purpose`, as in "the API", or throws Error with the cause. A wildcard address
  /// stands for both families. A connection ends once its data has gone unacknowledged for
  /// `patience`, since no ping gets out behind a full buffer.
  GrpcAcceptor(grpc::ServerBuilder& builder, const Address& address,
               std::shared_ptr<grpc::ServerCredentials> credentials, std::string_view purpose,
               std::chrono::milliseconds patience);
  ~GrpcAcceptor();

  /// Once the builder's server runs.
  void start();

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

/// Where all acceptors say why they cannot accept, from their own threads. Set it before any
/// starts.
void set_accept_log(void (*log)(const std::string& text));

}  // namespace menger
