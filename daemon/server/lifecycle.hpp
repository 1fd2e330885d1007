#pragma once

#include <functional>

#include "server/metrics.hpp"
#include "server/signals.hpp"

namespace menger {

/// Tells a service manager that the server is ready, then calls `reload` at each SIGHUP until
/// another of the signals comes. A reload that throws is logged, and must have changed nothing.
/// `metrics` may be null.
void serve_until_stopped(const Signals& signals, Metrics* metrics,
                         const std::function<void()>& reload);

}  // namespace menger
