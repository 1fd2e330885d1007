#include "menger/net/transports.hpp"

namespace menger {

Transports::Transports(asio::io_context& io, const NetworkConfig& config,
                       const std::optional<TlsIdentity>& identity,
                       std::shared_ptr<grpc::ServerCredentials> grpc_credentials,
                       const AcceptChannel& accept)
    : io_(io), listener_(io, config.listen, tls_, accept) {
  set_identity(identity);
  if (config.listen_grpc)
    grpc_transport().listen(config, identity ? std::move(grpc_credentials) : nullptr, accept);
}

void Transports::set_identity(const std::optional<TlsIdentity>& identity) {
  tls_ = identity ? std::optional(TlsContext(*identity)) : std::nullopt;
  identity_ = identity;
}

std::unique_ptr<Channel> Transports::dial(const Address& address, Transport transport) {
  return transport == Transport::grpc ? grpc_transport().dial(address, identity_)
                                      : dial_tcp(io_, address, tls_);
}

GrpcTransport& Transports::grpc_transport() { return grpc_ ? *grpc_ : grpc_.emplace(io_); }

}  // namespace menger
