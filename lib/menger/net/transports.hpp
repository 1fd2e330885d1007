#pragma once

#include <memory>
#include <optional>

#include "menger/net/tcp.hpp"

namespace menger {

/// A node's ways to its neighbours: it dials and listens, with mutual TLS if it has an identity.
/// It belongs to the event loop's thread, and must outlive its channels.
class Transports final : public Dialler {
 public:
  /// Throws Error if an address cannot be had or the identity cannot be used.
  Transports(asio::io_context& io, const NetworkConfig& config,
             const std::optional<TlsIdentity>& identity, const AcceptChannel& accept);

  /// For new connections; open ones stay. Throws Error, and changes nothing, if it cannot be used.
  void set_identity(const std::optional<TlsIdentity>& identity);

  std::unique_ptr<Channel> dial(const Address& address, Transport transport) override;

 private:
  asio::io_context& io_;
  std::optional<TlsContext> tls_;
  TcpListener listener_;
};

}  // namespace menger
