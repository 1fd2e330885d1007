#include "menger/api/controller_client.hpp"

#include "menger/api/connection.hpp"
#include "menger/api/convert.hpp"
#include "menger/api/convert_audit.hpp"
#include "menger/api/convert_controller.hpp"
#include "menger/api/convert_flow.hpp"
#include "menger/v1/controller.grpc.pb.h"

namespace menger {
namespace {

v1::SolveRequest write_request(std::span<const PathRequest> requests,
                               const SolverOptions& options) {
  v1::SolveRequest message;
  for (const PathRequest& request : requests) {
    for (const std::string& source : request.sources()) check_utf8(source);
    for (const std::string& target : request.targets()) check_utf8(target);
    to_proto(request, *message.add_requests());
  }
  check_utf8(options.constraints);
  to_proto(options, *message.mutable_options());
  return message;
}

/// Reads a stream of progress that ends in a result.
template <typename Update, typename Result>
grpc::Status read_updates(grpc::ClientReader<Update>& stream, const ProgressSink& progress,
                          Versioned<Result>& reply) {
  for (Update update; stream.Read(&update);) {
    if (update.has_progress() && progress) progress(from_proto(update.progress()));
    if (update.has_result()) {
      reply = {from_proto(update.result()), update.result().topology_version()};
    }
  }
  grpc::Status status = stream.Finish();
  if (!status.ok() || reply.topology_version) return status;
  return {grpc::INTERNAL, "the stream ended without a result"};
}

}  // namespace

class ControllerClient::Connection : public ServiceConnection<v1::Controller> {
 public:
  Connection(std::string address, std::optional<TlsIdentity> tls)
      : ServiceConnection({"controller", "menger-controller", std::move(address), std::move(tls)}) {
  }
};

ControllerClient::ControllerClient(std::string address, std::optional<TlsIdentity> tls)
    : connection_(std::make_unique<Connection>(std::move(address), std::move(tls))) {}
ControllerClient::ControllerClient(ControllerClient&&) noexcept = default;
ControllerClient& ControllerClient::operator=(ControllerClient&&) noexcept = default;
ControllerClient::~ControllerClient() = default;

const std::string& ControllerClient::address() const { return connection_->address(); }

void ControllerClient::find_paths(std::span<const PathRequest> requests,
                                  const SolverOptions& options, Timeout timeout,
                                  const std::function<void(const Answer&)>& sink) const {
  const v1::SolveRequest request = write_request(requests, options);
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    v1::Answer reply;
    if (requests.size() == 1 && requests.front().to.size() == 1) {
      grpc::Status status = stub.FindPaths(&context, request, &reply);
      if (status.ok()) sink(from_proto(reply));
      return status;
    }
    const auto stream = stub.StreamPaths(&context, request);
    while (stream->Read(&reply)) sink(from_proto(reply));
    return stream->Finish();
  });
}

AuditReport ControllerClient::audit(const AuditOptions& options, Timeout timeout) const {
  check_utf8(options.constraints);
  v1::AuditRequest request;
  to_proto(options, request);
  v1::AuditReport reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.Audit(&context, request, &reply);
  });
  return from_proto(reply);
}

Versioned<Flow> ControllerClient::solve_flow(const FlowRequest& request, Timeout timeout,
                                             const ProgressSink& progress) const {
  check_utf8(request.from);
  check_utf8(request.to);
  v1::FlowRequest message;
  to_proto(request, message);
  Versioned<Flow> reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return read_updates(*stub.SolveFlow(&context, message), progress, reply);
  });
  return reply;
}

Versioned<Assignment> ControllerClient::assign_traffic(std::span<const Demand> demands,
                                                       const AssignOptions& options,
                                                       Timeout timeout,
                                                       const ProgressSink& progress) const {
  for (const Demand& demand : demands) {
    check_utf8(demand.from);
    check_utf8(demand.to);
  }
  v1::AssignRequest message;
  to_proto(demands, options, message);
  Versioned<Assignment> reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return read_updates(*stub.AssignTraffic(&context, message), progress, reply);
  });
  return reply;
}

ControllerReport ControllerClient::status(Timeout timeout) const {
  v1::ControllerStatus reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.GetStatus(&context, {}, &reply);
  });
  return from_proto(reply);
}

std::uint64_t ControllerClient::set_topology(const Topology& topology, Timeout timeout) const {
  for (NodeIndex node = 0; node < topology.node_count(); ++node) check_utf8(topology.name(node));
  for (LinkIndex link = 0; link < topology.link_count(); ++link) check_utf8(topology.link_id(link));
  const NameTable& groups = topology.risk_group_names();
  for (RiskGroupIndex group = 0; group < groups.size(); ++group) check_utf8(groups[group]);

  v1::SetTopologyReply reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    const auto stream = stub.SetTopology(&context, &reply);
    if (send_in_parts(topology, [&](v1::TopologyPart& part) { return stream->Write(part); })) {
      stream->WritesDone();
    }
    return stream->Finish();
  });
  return reply.topology_version();
}

VersionedTopology ControllerClient::topology(Timeout timeout) const {
  TopologyAssembler assembler;
  std::uint64_t version = 0;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    const auto stream = stub.GetTopology(&context, {});
    for (v1::TopologyPart part; stream->Read(&part);) {
      assembler.add(part);
      version = part.topology_version();
    }
    return stream->Finish();
  });
  return {std::move(assembler).build(), version};
}

}  // namespace menger
