#include "menger/net/transports.hpp"

namespace menger {

Transports::Transports(asio::io_context& io, const NetworkConfig& config,
                       const std::optional<TlsIdentity>& identity, const AcceptChannel& accept)
    : io_(io), listener_(io, config.listen, tls_, accept) {
  set_identity(identity);
}

void Transports::set_identity(const std::optional<TlsIdentity>& identity) {
  tls_ = identity ? std::optional(TlsContext(*identity)) : std::nullopt;
}

std::unique_ptr<Channel> Transports::dial(const Address& address, Transport /*transport*/) {
  return dial_tcp(io_, address, tls_);
}

}  // namespace menger
