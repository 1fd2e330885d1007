#include "menger/api/routes_client.hpp"

#include "menger/api/connection.hpp"
#include "menger/api/convert_routes.hpp"
#include "menger/v1/routes.grpc.pb.h"

namespace menger {
namespace {

v1::DrainRequest drain_request(const std::string& node, const std::string& link) {
  check_utf8(node);
  check_utf8(link);
  v1::DrainRequest request;
  request.set_node(node);
  request.set_link(link);
  return request;
}

}  // namespace

class RoutesClient::Connection : public ServiceConnection<v1::Routes> {
  using ServiceConnection::ServiceConnection;
};

RoutesClient::RoutesClient(std::string address, std::optional<TlsIdentity> tls)
    : connection_(std::make_unique<Connection>(
          RemoteServer{"daemon", "mengerd", std::move(address), std::move(tls)})) {}

RoutesClient::~RoutesClient() = default;

std::pair<std::string, RoutesReport> RoutesClient::routes(Timeout timeout) const {
  v1::RouteTable reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.GetRoutes(&context, {}, &reply);
  });
  return {reply.name(), from_proto(reply)};
}

std::vector<std::string> RoutesClient::drain(const std::string& node, const std::string& link,
                                             Timeout timeout) const {
  v1::DrainReply reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.Drain(&context, drain_request(node, link), &reply);
  });
  return {reply.stranded().begin(), reply.stranded().end()};
}

RoutesClient::Drains RoutesClient::undrain(const std::string& node, const std::string& link,
                                           Timeout timeout) const {
  v1::DrainReply reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.Undrain(&context, drain_request(node, link), &reply);
  });
  return {reply.node_drained(), {reply.drained_links().begin(), reply.drained_links().end()}};
}

}  // namespace menger
