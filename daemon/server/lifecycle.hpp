#pragma once

#include <functional>

#include "server/metrics.hpp"
#include "server/security.hpp"
#include "server/signals.hpp"

namespace menger {

/// Tells a service manager that the server is ready, then calls `reload` at each SIGHUP until
/// another of the signals comes, which it returns. A reload that throws is logged, and must have
/// changed nothing. Meanwhile it warns of the end of the gate's certificate and lists. `metrics`
/// may be null.
int serve_until_stopped(const Signals& signals, const Gate& gate, Metrics* metrics,
                        const std::function<void()>& reload);

}  // namespace menger
