#include "menger/api/node_client.hpp"

#include <algorithm>
#include <cctype>

#include "menger/api/connection.hpp"
#include "menger/api/convert.hpp"
#include "menger/api/convert_protection.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/v1/node.grpc.pb.h"

namespace menger {
namespace {

std::string state_name(v1::LinkState state) {
  std::string name = v1::LinkState_Name(state);
  if (name.empty()) return "unknown";
  name.erase(0, std::string_view("LINK_STATE_").size());
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  return name;
}

LinkLoss read_loss(const v1::Loss& message) {
  return {message.basis_points(), message.excessive()};
}

LinkForwarding read_forwarding(const v1::Neighbour& message) {
  return {message.forwarding_problem(),
          from_wire_set<Family>(message.families(), v1::FAMILY_IPV4),
          message.mtu(),
          message.lost_hellos(),
          message.drained(),
          message.awaits_restart(),
          read_loss(message.loss_in()),
          message.has_loss_out() ? std::optional(read_loss(message.loss_out())) : std::nullopt,
          message.routes_problem(),
          message.congested(),
          message.interface_mtu()};
}

NeighbourReport read_neighbour(const v1::Neighbour& message) {
  const Direction direction =
      from_wire_enum("direction", message.direction(), v1::Direction_MAX, Direction::both);
  Port port{message.name(), message.link(), message.cost_millionths(), direction};
  if (message.has_reverse_cost_millionths()) port.reverse_cost = message.reverse_cost_millionths();
  port.is_held_out = message.held_out_millis() != 0;
  return {.port = std::move(port),
          .state = state_name(message.state()),
          .since_change = std::chrono::milliseconds(message.since_change_millis()),
          .last_error = message.last_error(),
          .forwarding = read_forwarding(message),
          .held_out_for = std::chrono::milliseconds(message.held_out_millis()),
          .is_discovered = message.discovered()};
}

NodeReport read_status(const v1::NodeStatus& message) {
  const v1::Counters& counters = message.counters();
  NodeReport report{.name = message.name(),
                    .version = message.version(),
                    .incarnation = message.incarnation(),
                    .uptime = std::chrono::milliseconds(message.uptime_millis()),
                    .active_runs = message.active_runs(),
                    .open_queries = message.open_queries(),
                    .counters = {.runs_started = counters.runs_started(),
                                 .runs_joined = counters.runs_joined(),
                                 .runs_aborted = counters.runs_aborted(),
                                 .runs_refused = counters.runs_refused(),
                                 .messages_sent = counters.messages_sent()},
                    .is_forwarding_configured = message.forwarding_configured(),
                    .is_drained = message.drained()};
  for (const v1::ProtectionShare& share : message.protections())
    report.protections.push_back(from_proto(share));
  for (const v1::Neighbour& neighbour : message.neighbours()) {
    report.neighbours.push_back(read_neighbour(neighbour));
  }
  return report;
}

}  // namespace

class NodeClient::Connection : public ServiceConnection<v1::Node> {
 public:
  Connection(std::string address, std::optional<TlsIdentity> tls)
      : ServiceConnection({"daemon", "mengerd", std::move(address), std::move(tls)}) {}
};

NodeClient::NodeClient(std::string address, std::optional<TlsIdentity> tls)
    : connection_(std::make_unique<Connection>(std::move(address), std::move(tls))) {}
NodeClient::NodeClient(NodeClient&&) noexcept = default;
NodeClient& NodeClient::operator=(NodeClient&&) noexcept = default;
NodeClient::~NodeClient() = default;

const std::string& NodeClient::address() const { return connection_->address(); }

std::vector<Answer> NodeClient::find_paths(const Task& task, Timeout timeout) const {
  check_utf8(task.request.from);
  for (const std::string& target : task.request.to) check_utf8(target);
  check_utf8(task.constraints);
  v1::FindPathsRequest request;
  to_proto(task.constraints, *request.mutable_constraints());
  to_proto(task.request, *request.mutable_request());
  to_proto(task.options, *request.mutable_options());

  std::vector<Answer> answers;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    v1::Answer reply;
    if (task.request.to.size() == 1) {
      grpc::Status status = stub.FindPaths(&context, request, &reply);
      if (status.ok()) answers.push_back(from_proto(reply));
      return status;
    }
    const auto stream = stub.StreamPaths(&context, request);
    while (stream->Read(&reply)) answers.push_back(from_proto(reply));
    return stream->Finish();
  });
  return answers;
}

Survey NodeClient::survey(const Task& task, Timeout timeout) const {
  check_utf8(task.request.from);
  v1::RunSurveyRequest request;
  request.set_kind(to_wire_enum<v1::SurveyKind>(task.survey.value()));
  request.set_root(task.request.from);
  request.set_mode(to_wire_enum<v1::Mode>(task.options.mode));
  v1::Survey reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.RunSurvey(&context, request, &reply);
  });
  return from_proto(reply);
}

NodeReport NodeClient::status(Timeout timeout) const {
  v1::NodeStatus reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.GetStatus(&context, {}, &reply);
  });
  return read_status(reply);
}

std::vector<PathRecord> NodeClient::records(const std::string& run, Timeout timeout) const {
  check_utf8(run);
  v1::GetRecordsRequest request;
  request.set_run(run);
  v1::Records reply;
  connection_->call(timeout, [&](Connection::Stub& stub, grpc::ClientContext& context) {
    return stub.GetRecords(&context, request, &reply);
  });
  std::vector<PathRecord> records;
  for (const v1::PathRecord& record : reply.records()) {
    records.push_back({record.target(), record.predecessor(), record.predecessor_link(),
                       record.successor(), record.successor_link()});
  }
  return records;
}

}  // namespace menger
