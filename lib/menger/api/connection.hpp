#pragma once

// What all our gRPC clients share: how to dial, and how to word a failure.

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/support/channel_arguments.h>

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "menger/api/tls_identity.hpp"
#include "menger/graph/error.hpp"
#include "menger/graph/request.hpp"

struct grpc_auth_context;
struct grpc_call;
namespace grpc {
class ChannelCredentials;
namespace experimental {
class CertificateVerifier;
}
}  // namespace grpc

namespace menger {

struct RemoteServer {
  std::string_view role;     ///< As in "the daemon at".
  std::string_view program;  ///< As in "is no mengerd".
  std::string address;
  std::optional<TlsIdentity> tls;
};

/// gRPC percent-decodes the addresses that it dials, also an IPv6 zone.
std::string escape_zone(std::string address);

/// For either end of a call: the other's certificate and the issuers that it showed, in PEM.
/// Empty without TLS.
std::string shown_chain(const grpc_auth_context* peer);
std::string shown_chain(grpc_call* call);

/// Mutual TLS that checks the server's chain, and then asks the verifier.
std::shared_ptr<grpc::ChannelCredentials> tls_credentials(
    const TlsIdentity& identity, std::shared_ptr<grpc::experimental::CertificateVerifier> verifier,
    bool checks_host);

/// A channel of its own, never through an HTTP proxy. It connects on the first call. With TLS
/// the server's certificate must name the host of `address`, and not be revoked.
std::shared_ptr<grpc::Channel> dial(const std::string& address,
                                    const std::optional<TlsIdentity>& tls,
                                    grpc::ChannelArguments arguments = {});

/// Makes a channel ping while a call is open, and end its calls if the server falls silent.
grpc::ChannelArguments keepalive_arguments();

Error describe_failure(const grpc::Status& status, const RemoteServer& server,
                       std::chrono::milliseconds timeout);

/// Throws Error unless Protobuf can carry the name.
void check_utf8(std::string_view name);
void check_utf8(const Constraints& constraints);

/// Connects on the first call and again after a failure. Several threads may call at once.
template <typename Service>
class ServiceConnection {
 public:
  using Stub = typename Service::Stub;

  explicit ServiceConnection(RemoteServer server) : server_(std::move(server)) {}

  const std::string& address() const { return server_.address; }

  /// Runs `rpc(stub, context)` and throws if the status that it returns is not OK.
  template <typename Rpc>
  void call(std::chrono::milliseconds timeout, Rpc rpc) {
    Stub stub(current_channel());
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + timeout);
    expect_ok(rpc(stub, context), timeout);
  }

  /// The same for a call without a deadline. It also throws if the server goes silent.
  template <typename Rpc>
  void follow(Rpc rpc) {
    Stub stub(dial(server_.address, server_.tls, keepalive_arguments()));
    grpc::ClientContext context;
    expect_ok(rpc(stub, context), {});
  }

 private:
  void expect_ok(const grpc::Status& status, std::chrono::milliseconds timeout) {
    if (status.ok()) return;
    // A channel that has failed to connect refuses calls until its back-off is over.
    if (status.error_code() == grpc::UNAVAILABLE) drop_channel();
    throw describe_failure(status, server_, timeout);
  }

  std::shared_ptr<grpc::Channel> current_channel() {
    const std::scoped_lock lock(mutex_);
    if (!channel_) channel_ = dial(server_.address, server_.tls);
    return channel_;
  }

  void drop_channel() {
    const std::scoped_lock lock(mutex_);
    channel_.reset();
  }

  RemoteServer server_;
  std::mutex mutex_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace menger
