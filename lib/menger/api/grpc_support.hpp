#pragma once

// What every client and server of ours needs from gRPC.

#include <grpcpp/support/status.h>

#include "menger/graph/error.hpp"

namespace menger {

/// Starts gRPC for the rest of the process. Its log, which repeats our errors less clearly, is
/// dropped unless GRPC_VERBOSITY is set.
void start_grpc();

/// Shortens a long text, since gRPC drops a call whose status outgrows its metadata limit.
grpc::Status to_status(const Error& error);

/// A code that we never send becomes ErrorKind::unavailable.
ErrorKind error_kind(grpc::StatusCode code);

}  // namespace menger
