// The server is gRPC's synchronous one: in gRPC 1.51 the callback API sleeps for 100 ms at a time
// when idle, which would dwarf the time of a query.

#include "server/api_server.hpp"

#include <fmt/core.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "menger/api/grpc_support.hpp"
#include "server/call_timer.hpp"
#include "server/listen_check.hpp"
#include "server/server_credentials.hpp"

namespace menger {
namespace {

/// Beyond those for long calls: they let status and health through to a server that is full.
constexpr int spare_threads = 64;
/// Threads that stay after their call, so that the next calls need not make new ones.
constexpr int kept_threads = 16;
/// A connection that has not shown who it is by then is closed.
constexpr int handshake_time_ms = 5000;
constexpr int shortest_ping_interval_ms = 250;
/// How long open calls get to send their last reply when the server stops.
constexpr std::chrono::milliseconds shutdown_grace{200};

void set_limits(grpc::ServerBuilder& builder, const ApiOptions& options) {
  grpc::ResourceQuota quota;
  quota.SetMaxThreads(options.long_calls + spare_threads);
  builder.SetResourceQuota(quota);
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, kept_threads);
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, handshake_time_ms);
  builder.SetMaxReceiveMessageSize(options.max_request_bytes);
}

void set_keepalive(grpc::ServerBuilder& builder, const Keepalive& keepalive) {
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS,
                             static_cast<int>(keepalive.interval.count()));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS,
                             static_cast<int>(keepalive.hold.count()));
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             shortest_ping_interval_ms);
}

}  // namespace

ApiServer::ApiServer(std::vector<NamedService> services, const Gate& gate,
                     const ApiOptions& options)
    : services_(std::move(services)) {
  check_can_listen(options.address, "the API");
  start_grpc();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  grpc::ServerBuilder builder;
  credentials_ = server_credentials(gate);
  acceptor_.emplace(builder, options.address, credentials_, "the API", options.keepalive.hold);
  for (const NamedService& each : services_) builder.RegisterService(each.service.get());
  set_limits(builder, options);
  set_keepalive(builder, options.keepalive);
  std::vector<std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface>> interceptors;
  if (Callers* callers = gate.callers()) interceptors.push_back(watch_calls(*callers));
  if (options.metrics != nullptr) {
    interceptors.push_back(time_calls(*options.metrics));
    for (const NamedService& each : services_) expect_calls(each.name, *options.metrics);
  }
  builder.experimental().SetInterceptorCreators(std::move(interceptors));
  server_ = builder.BuildAndStart();
  if (!server_) {
    throw Error(fmt::format("cannot listen for the API on {}: set GRPC_VERBOSITY=error to see why",
                            to_string(options.address)));
  }
  for (const NamedService& each : services_)
    server_->GetHealthCheckService()->SetServingStatus(each.name, true);
  acceptor_->start();
}

ApiServer::~ApiServer() {
  acceptor_.reset();
  server_->GetHealthCheckService()->Shutdown();
  server_->Shutdown(std::chrono::system_clock::now() + shutdown_grace);
}

}  // namespace menger
