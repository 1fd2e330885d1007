#pragma once

#include <memory>
#include <optional>

#include "menger/net/transport/grpc_transport.hpp"
#include "menger/net/transport/resolver.hpp"
#include "menger/net/transport/tcp.hpp"

namespace menger {

/// A node's ways to its neighbours: it dials and listens, with mutual TLS if it has an identity.
/// It belongs to the event loop's thread, and must outlive its channels.
class Transports final : public Dialler {
 public:
  /// With an identity, `listen_grpc` needs credentials that follow it.
  /// Throws Error if an address cannot be had or the identity cannot be used.
  Transports(asio::io_context& io, const NetworkConfig& config,
             const std::optional<TlsIdentity>& identity,
             std::shared_ptr<grpc::ServerCredentials> grpc_credentials,
             const AcceptChannel& accept);

  /// For new connections. Throws Error, and changes nothing, if it cannot be used.
  void set_identity(const std::optional<TlsIdentity>& identity);

  std::unique_ptr<Channel> dial(const Address& address, Transport transport) override;
  const TlsContext* tls() const override { return tls_ ? &*tls_ : nullptr; }

 private:
  GrpcTransport& grpc_transport();

  asio::io_context& io_;
  std::optional<TlsIdentity> identity_;
  std::optional<TlsContext> tls_;
  Resolver resolver_{io_};
  TcpListener listener_;
  std::optional<GrpcTransport> grpc_;  // made on first use, since it takes a thread
};

}  // namespace menger
