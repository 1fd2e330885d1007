#pragma once

#include "menger/graph/request.hpp"

namespace menger {

/// What a run is for. Every node that takes part gets the same task.
struct Task {
  PathRequest request;
  ProtocolOptions options;
};

/// Throws Error, saying what to use instead, if the protocol does not suit the request.
void check_task(const Task& task);

}  // namespace menger
