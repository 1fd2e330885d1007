#include "menger/api/node_client.hpp"

#include <fmt/core.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <cctype>
#include <mutex>

#include "menger/api/convert.hpp"
#include "menger/api/grpc_support.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/render/safe_text.hpp"
#include "menger/v1/node.grpc.pb.h"

namespace menger {
namespace {

using Stub = v1::Node::Stub;

constexpr int max_reply_bytes = 256 << 20;

std::shared_ptr<Stub> dial(const std::string& address) {
  start_grpc();
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  // A shared pool would pass an earlier channel's back-off on to this one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetMaxReceiveMessageSize(max_reply_bytes);
  return v1::Node::NewStub(grpc::CreateCustomChannel(
      "dns:///" + address, grpc::InsecureChannelCredentials(), arguments));
}

Error describe_failure(const grpc::Status& status, const std::string& address,
                       NodeClient::Timeout timeout) {
  const ErrorKind kind = error_kind(status.error_code());
  const std::string text = status.error_message();
  if (status.error_code() == grpc::UNIMPLEMENTED) {
    return {kind, fmt::format("the server at {} is no mengerd, or too old for this call", address)};
  }
  // These two texts are gRPC's own; the daemon's say more.
  if (text == "Deadline Exceeded") {
    return {kind, fmt::format("the daemon at {} did not answer within {} s", address,
                              std::chrono::duration<double>(timeout).count())};
  }
  if (text.starts_with("failed to connect")) {
    const std::size_t colon = text.rfind(": ");
    return {kind, fmt::format("cannot reach a daemon at {}: {}", address,
                              colon == std::string::npos ? text : text.substr(colon + 2))};
  }
  if (kind != ErrorKind::unavailable) return {kind, text};
  return {kind, fmt::format("the call to the daemon at {} failed: {}", address, text)};
}

/// Protobuf carries only UTF-8.
void check_utf8(std::string_view name) {
  for (std::string_view rest = name; !rest.empty();) {
    const Character next = first_character(rest);
    if (!next.valid) throw Error(fmt::format("the name '{}' is not UTF-8", name));
    rest.remove_prefix(next.bytes);
  }
}

std::string state_name(v1::LinkState state) {
  std::string name = v1::LinkState_Name(state);
  if (name.empty()) return "unknown";
  name.erase(0, std::string_view("LINK_STATE_").size());
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  return name;
}

NeighbourReport read_neighbour(const v1::Neighbour& message) {
  const Direction direction =
      from_wire_enum("direction", message.direction(), v1::Direction_MAX, Direction::both);
  return {.port = {message.name(), message.link(), message.cost_millionths(), direction},
          .state = state_name(message.state()),
          .since_change = std::chrono::milliseconds(message.since_change_millis()),
          .last_error = message.last_error()};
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
                                 .messages_sent = counters.messages_sent()}};
  for (const v1::Neighbour& neighbour : message.neighbours()) {
    report.neighbours.push_back(read_neighbour(neighbour));
  }
  return report;
}

}  // namespace

class NodeClient::Connection {
 public:
  explicit Connection(std::string address) : address_(std::move(address)) {}

  const std::string& address() const { return address_; }

  /// Runs `rpc(stub, context)` and throws if the status that it returns is not OK.
  template <typename Rpc>
  void call(Timeout timeout, Rpc rpc) {
    const std::shared_ptr<Stub> stub = current_stub();
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + timeout);
    const grpc::Status status = rpc(*stub, context);
    if (status.ok()) return;
    // A channel that has failed to connect refuses calls until its back-off is over.
    if (status.error_code() == grpc::UNAVAILABLE) drop_stub();
    throw describe_failure(status, address_, timeout);
  }

 private:
  std::shared_ptr<Stub> current_stub() {
    const std::scoped_lock lock(mutex_);
    if (!stub_) stub_ = dial(address_);
    return stub_;
  }

  void drop_stub() {
    const std::scoped_lock lock(mutex_);
    stub_.reset();
  }

  std::string address_;
  std::mutex mutex_;
  std::shared_ptr<Stub> stub_;
};

NodeClient::NodeClient(std::string address)
    : connection_(std::make_unique<Connection>(std::move(address))) {}
NodeClient::NodeClient(NodeClient&&) noexcept = default;
NodeClient& NodeClient::operator=(NodeClient&&) noexcept = default;
NodeClient::~NodeClient() = default;

const std::string& NodeClient::address() const { return connection_->address(); }

std::vector<Answer> NodeClient::find_paths(const Task& task, Timeout timeout) const {
  check_utf8(task.request.from);
  for (const std::string& target : task.request.to) check_utf8(target);
  v1::FindPathsRequest request;
  to_proto(task.request, *request.mutable_request());
  to_proto(task.options, *request.mutable_options());

  std::vector<Answer> answers;
  connection_->call(timeout, [&](Stub& stub, grpc::ClientContext& context) {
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
  connection_->call(timeout, [&](Stub& stub, grpc::ClientContext& context) {
    return stub.RunSurvey(&context, request, &reply);
  });
  return from_proto(reply);
}

NodeReport NodeClient::status(Timeout timeout) const {
  v1::NodeStatus reply;
  connection_->call(timeout, [&](Stub& stub, grpc::ClientContext& context) {
    return stub.GetStatus(&context, {}, &reply);
  });
  return read_status(reply);
}

std::vector<PathRecord> NodeClient::records(const std::string& run, Timeout timeout) const {
  check_utf8(run);
  v1::GetRecordsRequest request;
  request.set_run(run);
  v1::Records reply;
  connection_->call(timeout, [&](Stub& stub, grpc::ClientContext& context) {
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
