#pragma once

#include <memory>

#include "server/metrics.hpp"

namespace grpc::experimental {
class ServerInterceptorFactoryInterface;
}

namespace menger {

/// Has a server tell `metrics`, which must outlive it, of every call that ends.
std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> time_calls(Metrics& metrics);

/// Starts the counters of a service's calls at 0, for each status that our handlers give.
void expect_calls(const std::string& service_name, Metrics& metrics);

}  // namespace menger
