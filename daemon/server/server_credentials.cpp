#include "server/server_credentials.hpp"

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

namespace menger {
namespace {

/// gRPC's C++ credentials are fixed, or watch files by themselves. Only its C core lets a reload
/// choose the moment, after the files have been checked.
class ReloadingCredentials final : public grpc::ServerCredentials {
 public:
  explicit ReloadingCredentials(const Gate& gate) : gate_(gate) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY, fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status fetch(
      void* self, grpc_ssl_server_certificate_config** config) {
    auto& credentials = *static_cast<ReloadingCredentials*>(self);
    const std::scoped_lock lock(credentials.mutex_);
    const TlsIdentity identity = credentials.gate_.identity().value();
    if (identity == credentials.given_) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    credentials.given_ = identity;
    const grpc_ssl_pem_key_cert_pair pair{identity.key.c_str(), identity.certificate.c_str()};
    *config = grpc_ssl_server_certificate_config_create(identity.authority.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Gate& gate_;
  std::mutex mutex_;
  TlsIdentity given_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> server_credentials(const Gate& gate) {
  if (!gate.identity()) return grpc::InsecureServerCredentials();
  return std::make_shared<ReloadingCredentials>(gate);
}

}  // namespace menger
