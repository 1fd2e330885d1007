#include "menger/api/protection_client.hpp"

#include "menger/api/connection.hpp"
#include "menger/api/convert_protection.hpp"
#include "menger/v1/protection.grpc.pb.h"

namespace menger {

class ProtectionClient::Connection : public ServiceConnection<v1::Protections> {
  using ServiceConnection::ServiceConnection;
};

ProtectionClient::ProtectionClient(std::string address, std::optional<TlsIdentity> tls)
    : connection_(std::make_unique<Connection>(
          RemoteServer{"daemon", "mengerd", std::move(address), std::move(tls)})) {}

ProtectionClient::~ProtectionClient() = default;

ProtectionStatus ProtectionClient::protect(const Protection& protection, Timeout timeout) const {
  check_utf8(protection.from);
  check_utf8(protection.to);
  check_utf8(protection.constraints);
  v1::Protection request;
  to_proto(protection, request);
  v1::ProtectionStatus reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.Protect(&context, request, &reply);
  });
  return from_proto(reply);
}

void ProtectionClient::unprotect(const std::string& from, const std::string& to,
                                 Timeout timeout) const {
  check_utf8(from);
  check_utf8(to);
  v1::UnprotectRequest request;
  request.set_source(from);
  request.set_target(to);
  v1::UnprotectReply reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.Unprotect(&context, request, &reply);
  });
}

void ProtectionClient::watch(const std::function<void(const ProtectionEvent&)>& sink,
                             std::optional<Timeout> only_present) const {
  v1::WatchRequest request;
  request.set_once(only_present.has_value());
  const auto rpc = [&](Connection::Stub& stub, grpc::ClientContext& context) {
    const auto stream = stub.Watch(&context, request);
    for (v1::ProtectionEvent event; stream->Read(&event);) sink(from_proto(event));
    return stream->Finish();
  };
  only_present ? connection_->call(*only_present, rpc) : connection_->follow(rpc);
}

}  // namespace menger
