#pragma once

// What the handlers of all our services share.

#include <grpcpp/server_context.h>

#include <algorithm>
#include <new>

#include "menger/api/grpc_support.hpp"
#include "menger/base/time.hpp"

namespace menger {

/// Runs a handler's body, and turns what it throws into the call's status.
template <typename Body>
grpc::Status serve(const Body& body) {
  try {
    body();
    return grpc::Status::OK;
  } catch (const Error& error) {
    return to_status(error);
  } catch (const std::bad_alloc&) {
    return {grpc::RESOURCE_EXHAUSTED, "the server is out of memory"};
  }
}

/// Ends a little before the caller's deadline, so that the caller still gets the best answer so
/// far, or learns why there is none.
inline Duration time_to_answer(const grpc::ServerContext& context, Duration longest) {
  using std::chrono::system_clock;
  constexpr Duration without_deadline = std::chrono::seconds(30);
  constexpr Duration longest_head_start = std::chrono::milliseconds(250);
  if (context.deadline() == system_clock::time_point::max()) return without_deadline;
  const auto left = std::chrono::duration_cast<Duration>(context.deadline() - system_clock::now());
  if (left <= Duration::zero()) {
    throw Error(ErrorKind::timed_out, "the deadline passed before the search began");
  }
  return std::min(left - std::min(left / 10, longest_head_start), longest);
}

}  // namespace menger
