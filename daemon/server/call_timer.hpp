#pragma once

#include "server/metrics.hpp"

namespace grpc {
class ServerBuilder;
}

namespace menger {

/// Has the server tell `metrics`, which must outlive it, of every call that ends.
void time_calls(grpc::ServerBuilder& builder, Metrics& metrics);

}  // namespace menger
