#include "controller/controller_api.hpp"

#include <fmt/core.h>

#include "common/version.hpp"
#include "controller/progress_throttle.hpp"
#include "controller/state/slots.hpp"
#include "menger/api/convert.hpp"
#include "menger/api/convert_audit.hpp"
#include "menger/api/convert_controller.hpp"
#include "menger/api/convert_flow.hpp"
#include "menger/solvers/audit.hpp"
#include "menger/v1/controller.grpc.pb.h"
#include "server/calls.hpp"

namespace menger {
namespace {

using Clock = Stop::Clock;

constexpr Duration longest_query = std::chrono::hours(1);
constexpr Duration cancellation_poll = std::chrono::milliseconds(10);
constexpr int max_request_bytes = 16 << 20;

Error call_cancelled() { return {ErrorKind::cancelled, "the call was cancelled"}; }

/// What a call that computes holds: its slot, one version of the topology, and when to give up.
class OpenQuery {
 public:
  OpenQuery(Slots& slots, TopologyStore& store, const grpc::ServerContext& context)
      : slot_(slots),
        context_(context),
        stop_{Clock::now() + time_to_answer(context, longest_query),
              [this] { return is_cancelled(); }},
        snapshot_(store.snapshot()) {}

  const Engine& engine() const { return snapshot_->engine; }
  const FileData& data() const { return snapshot_->data; }
  std::uint64_t version() const { return snapshot_->version; }
  const Stop& stop() const { return stop_; }

  void write(const Answer& answer, v1::Answer& message) const {
    to_proto(answer, message);
    message.set_topology_version(version());
  }

 private:
  /// Asking gRPC costs more than a small search, so one thread does it, and seldom.
  bool is_cancelled() {
    const Clock::time_point now = Clock::now();
    Clock::time_point due = next_poll_;
    if (now >= due && next_poll_.compare_exchange_strong(due, now + cancellation_poll) &&
        context_.IsCancelled()) {
      cancelled_ = true;
    }
    return cancelled_;
  }

  Slot slot_;
  const grpc::ServerContext& context_;
  std::atomic<Clock::time_point> next_poll_ = Clock::now() + cancellation_poll;
  std::atomic<bool> cancelled_ = false;
  Stop stop_;
  std::shared_ptr<const Snapshot> snapshot_;
};

/// Streams the progress of `compute(sink)`, and then its result.
template <typename Update, typename Compute>
void stream_updates(const OpenQuery& query, grpc::ServerWriter<Update>& stream, Compute compute) {
  Update update;
  const auto send = [&] {
    if (!stream.Write(update)) throw call_cancelled();
  };
  ProgressThrottle throttle([&](const Progress& progress) {
    to_proto(progress, *update.mutable_progress());
    send();
  });
  const auto result = compute([&](const Progress& progress) { throttle.take(progress); });
  throttle.flush();
  to_proto(result, *update.mutable_result());
  update.mutable_result()->set_topology_version(query.version());
  send();
}

/// Keeps a daemon's links in the store for as long as its stream lasts.
class OpenReports {
 public:
  OpenReports(TopologyStore& store, std::uint64_t number, grpc::ServerContext& context)
      : store_(store), stream_{number, [&context] { context.TryCancel(); }} {}
  OpenReports(const OpenReports&) = delete;
  OpenReports& operator=(const OpenReports&) = delete;

  ~OpenReports() {
    if (name_.empty()) return;
    const bool dropped = store_.close(stream_, name_);
    write_log(LogLevel::info,
              "'" + name_ + (dropped ? "' no longer reports" : "' has replaced its older stream"));
  }

  void take(const v1::LinkReport& message) {
    if (!name_.empty() && message.name() != name_) {
      throw Error(fmt::format("this stream is of '{}', not of '{}'", name_, message.name()));
    }
    store_.report(stream_, from_proto(message));
    if (!name_.empty()) return;
    name_ = message.name();
    write_log(LogLevel::info, fmt::format("'{}' reports its links", name_));
  }

 private:
  TopologyStore& store_;
  ReportStream stream_;
  std::string name_;
};

class ControllerService final : public v1::Controller::Service {
 public:
  ControllerService(TopologyStore& store, const Gate& gate, const ControllerConfig& config)
      : store_(store),
        gate_(gate),
        config_(config),
        queries_(config.max_queries,
                 fmt::format("the controller is busy with its limit of {} queries "
                             "(limits.queries); try again later",
                             config.max_queries)),
        reporters_(config.max_reporters,
                   fmt::format("the controller hears at most {} daemons (limits.reporters)",
                               config.max_reporters)) {}

  grpc::Status FindPaths(grpc::ServerContext* context, const v1::SolveRequest* request,
                         v1::Answer* reply) override {
    return serve([&] {
      if (request->requests_size() != 1 || request->requests(0).targets_size() > 1 ||
          request->requests(0).to_all()) {
        throw Error("FindPaths takes one request with one target; StreamPaths takes several");
      }
      OpenQuery query(queries_, store_, *context);
      const std::vector<Answer> answers = query.engine().find(
          from_proto(request->requests(0)), from_proto(request->options()), query.stop());
      query.write(answers.at(0), *reply);
    });
  }

  grpc::Status StreamPaths(grpc::ServerContext* context, const v1::SolveRequest* request,
                           grpc::ServerWriter<v1::Answer>* stream) override {
    return serve([&] {
      OpenQuery query(queries_, store_, *context);
      std::vector<PathRequest> requests;
      requests.reserve(request->requests().size());
      for (const v1::PathRequest& each : request->requests()) requests.push_back(from_proto(each));
      v1::Answer reply;
      const auto send = [&](const Answer& answer) {
        query.write(answer, reply);
        if (!stream->Write(reply)) throw call_cancelled();
      };
      query.engine().find(requests, from_proto(request->options()), query.stop(), send,
                          config_.threads);
    });
  }

  grpc::Status Audit(grpc::ServerContext* context, const v1::AuditRequest* request,
                     v1::AuditReport* reply) override {
    return serve([&] {
      OpenQuery query(queries_, store_, *context);
      to_proto(audit(query.engine().graph(), from_proto(*request), query.stop(), config_.threads),
               *reply);
      reply->set_topology_version(query.version());
    });
  }

  grpc::Status SolveFlow(grpc::ServerContext* context, const v1::FlowRequest* request,
                         grpc::ServerWriter<v1::FlowUpdate>* stream) override {
    return serve([&] {
      OpenQuery query(queries_, store_, *context);
      stream_updates(query, *stream, [&](const ProgressSink& sink) {
        return solve_flow(query.engine().topology(), query.data().flow, from_proto(*request),
                          query.stop(), sink);
      });
    });
  }

  grpc::Status AssignTraffic(grpc::ServerContext* context, const v1::AssignRequest* message,
                             grpc::ServerWriter<v1::AssignUpdate>* stream) override {
    return serve([&] {
      OpenQuery query(queries_, store_, *context);
      AssignRequest request = from_proto(*message);
      request.options.threads = config_.threads;
      // An unknown name is NOT_FOUND, as in every other call.
      for (const Demand& demand : request.demands) {
        query.engine().topology().node(demand.from);
        query.engine().topology().node(demand.to);
      }
      stream_updates(query, *stream, [&](const ProgressSink& sink) {
        return assign_traffic(query.engine().topology(), query.data().traffic, request.demands,
                              request.options, query.stop(), sink);
      });
    });
  }

  grpc::Status SetTopology(grpc::ServerContext* context,
                           grpc::ServerReader<v1::TopologyPart>* stream,
                           v1::SetTopologyReply* reply) override {
    return serve([&] {
      gate_.expect_operator(*context);
      const Slot slot(uploads_);
      Topology topology = receive_topology(*stream);
      if (context->IsCancelled()) throw call_cancelled();
      const std::string text = fmt::format("SetTopology gave {} nodes and {} links",
                                           topology.node_count(), topology.link_count());
      reply->set_topology_version(store_.set(std::move(topology), TopologySource::rpc));
      write_log(LogLevel::info, fmt::format("{}: version {}", text, reply->topology_version()));
    });
  }

  grpc::Status GetTopology(grpc::ServerContext* context, const v1::GetTopologyRequest* /*request*/,
                           grpc::ServerWriter<v1::TopologyPart>* stream) override {
    return serve([&] {
      OpenQuery query(queries_, store_, *context);
      const auto send = [&](v1::TopologyPart& part) {
        part.set_topology_version(query.version());
        return stream->Write(part);
      };
      if (!send_in_parts(query.engine().topology(), send)) throw call_cancelled();
    });
  }

  grpc::Status GetStatus(grpc::ServerContext* /*context*/, const v1::GetStatusRequest* /*request*/,
                         v1::ControllerStatus* reply) override {
    return serve([&] {
      ControllerReport report = store_.status();
      report.version = version();
      report.uptime = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - start_);
      report.file = config_.topology_file;
      report.open_queries = queries_.taken();
      to_proto(report, *reply);
    });
  }

  grpc::Status ReportLinks(grpc::ServerContext* context, grpc::ServerReader<v1::LinkReport>* stream,
                           v1::ReportLinksReply* /*reply*/) override {
    return serve([&] {
      const Slot slot(reporters_);
      OpenReports reports(store_, ++streams_, *context);
      for (v1::LinkReport message; stream->Read(&message);) {
        gate_.expect_name(*context, message.name());
        reports.take(message);
      }
    });
  }

 private:
  Topology receive_topology(grpc::ServerReader<v1::TopologyPart>& stream) const {
    TopologyAssembler assembler;
    for (v1::TopologyPart part; stream.Read(&part);) {
      assembler.add(part);
      config_.size_limits.check(assembler.nodes(), assembler.links());
      if (!part.last()) continue;
      if (stream.Read(&part)) throw Error("a part follows the one that has 'last' set");
      return std::move(assembler).build();
    }
    throw Error("the stream ended without a part that has 'last' set");
  }

  TopologyStore& store_;
  const Gate& gate_;
  const ControllerConfig& config_;
  Clock::time_point start_ = Clock::now();
  Slots queries_;
  Slots reporters_;
  Slots uploads_{1, "another SetTopology is under way; try again later"};
  std::atomic<std::uint64_t> streams_ = 0;
};

}  // namespace

std::unique_ptr<ApiServer> serve_api(TopologyStore& store, const Gate& gate,
                                     const ControllerConfig& config, Metrics* metrics) {
  return std::make_unique<ApiServer>(
      std::vector<NamedService>{{std::make_shared<ControllerService>(store, gate, config),
                                 v1::Controller::service_full_name()}},
      gate,
      ApiOptions{.address = config.api,
                 .long_calls = static_cast<int>(config.max_queries + config.max_reporters),
                 .max_request_bytes = max_request_bytes,
                 .keepalive = config.keepalive,
                 .metrics = metrics});
}

}  // namespace menger
