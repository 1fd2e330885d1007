#include "server/server_credentials.hpp"

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/server_interceptor.h>

#include "menger/api/connection.hpp"
#include "server/callers.hpp"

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
    grpc_server_credentials_set_auth_metadata_processor(credentials,
                                                        {admit, nullptr, gate_.callers()});
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  /// Runs before each call's handler, also on a connection that has long been open.
  static void admit(void* callers, grpc_auth_context* peer, const grpc_metadata* /*metadata*/,
                    std::size_t /*count*/, grpc_process_auth_metadata_done_cb done, void* call) {
    const auto fault = static_cast<Callers*>(callers)->find_fault(shown_chain(peer));
    done(call, nullptr, 0, nullptr, 0, fault ? GRPC_STATUS_PERMISSION_DENIED : GRPC_STATUS_OK,
         fault ? fault->c_str() : nullptr);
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

/// Lives as long as its call.
class CallWatch final : public grpc::experimental::Interceptor {
 public:
  CallWatch(Callers& callers, grpc::ServerContextBase& context)
      : callers_(callers), context_(context) {}
  ~CallWatch() override {
    if (call_ != nullptr) callers_.close(shown_, call_);
  }

  // The context has no call yet when this is made.
  void Intercept(grpc::experimental::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(
            grpc::experimental::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
      call_ = context_.c_call();
      shown_ = shown_chain(call_);
      callers_.open(shown_, call_);
    }
    batch->Proceed();
  }

 private:
  Callers& callers_;
  grpc::ServerContextBase& context_;
  grpc_call* call_ = nullptr;
  std::string shown_;
};

class CallWatchFactory final : public grpc::experimental::ServerInterceptorFactoryInterface {
 public:
  explicit CallWatchFactory(Callers& callers) : callers_(callers) {}

  grpc::experimental::Interceptor* CreateServerInterceptor(
      grpc::experimental::ServerRpcInfo* call) override {
    return new CallWatch(callers_, *call->server_context());
  }

 private:
  Callers& callers_;
};

}  // namespace

std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> watch_calls(
    Callers& callers) {
  return std::make_unique<CallWatchFactory>(callers);
}

std::shared_ptr<grpc::ServerCredentials> server_credentials(const Gate& gate) {
  if (!gate.identity()) return grpc::InsecureServerCredentials();
  return std::make_shared<ReloadingCredentials>(gate);
}

}  // namespace menger
