#include "server/call_timer.hpp"

#include <google/protobuf/descriptor.h>
#include <grpcpp/support/server_interceptor.h>

#include <array>

#include "menger/api/grpc_support.hpp"

namespace menger {
namespace {

namespace hooks = grpc::experimental;

constexpr std::array status_names{
    "OK",        "CANCELLED",      "UNKNOWN",           "INVALID_ARGUMENT",   "DEADLINE_EXCEEDED",
    "NOT_FOUND", "ALREADY_EXISTS", "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION",
    "ABORTED",   "OUT_OF_RANGE",   "UNIMPLEMENTED",     "INTERNAL",           "UNAVAILABLE",
    "DATA_LOSS", "UNAUTHENTICATED"};

class CallTimer final : public hooks::Interceptor {
 public:
  CallTimer(Metrics& metrics, std::string_view method) : metrics_(metrics), method_(method) {}

  void Intercept(hooks::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(hooks::InterceptionHookPoints::PRE_SEND_STATUS)) {
      metrics_.note_call(method_, status_names.at(batch->GetSendStatus().error_code()),
                         std::chrono::steady_clock::now() - start_);
    }
    batch->Proceed();
  }

 private:
  Metrics& metrics_;
  std::string method_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

class CallTimerFactory final : public hooks::ServerInterceptorFactoryInterface {
 public:
  explicit CallTimerFactory(Metrics& metrics) : metrics_(metrics) {}

  // A call of an unknown method comes without a name, so callers cannot invent labels.
  hooks::Interceptor* CreateServerInterceptor(hooks::ServerRpcInfo* call) override {
    const std::string_view path = call->method() == nullptr ? "" : call->method();
    if (!path.starts_with("/menger.")) return nullptr;
    return new CallTimer(metrics_, path.substr(path.rfind('/') + 1));
  }

 private:
  Metrics& metrics_;
};

}  // namespace

std::unique_ptr<hooks::ServerInterceptorFactoryInterface> time_calls(Metrics& metrics) {
  return std::make_unique<CallTimerFactory>(metrics);
}

void expect_calls(const std::string& service_name, Metrics& metrics) {
  const auto* service =
      google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(service_name);
  for (int method = 0; method < service->method_count(); ++method) {
    for (std::size_t number = 0; number < status_names.size(); ++number) {
      const auto code = static_cast<grpc::StatusCode>(number);
      if (code == grpc::OK || to_status(Error(error_kind(code), "")).error_code() == code)
        metrics.expect_call(service->method(method)->name(), status_names.at(number));
    }
  }
}

}  // namespace menger
