#include "server/lifecycle.hpp"

#include <fmt/core.h>
#include <systemd/sd-daemon.h>

#include <algorithm>
#include <cstring>

#include "server/log.hpp"
#include "server/own_certificate.hpp"
#include "server/revocations.hpp"

namespace menger {
namespace {

/// Returns the time until it is due again.
std::chrono::seconds watch_certificate(const Gate& gate) {
  const auto identity = gate.identity();
  if (!identity) return std::chrono::years(1);
  return std::min(warn_of_expiry(*identity), warn_of_lapse(*identity));
}

int await_signal(const Signals& signals, const Gate& gate) {
  std::chrono::seconds patience = watch_certificate(gate);
  flush_log();  // whoever waits for the notice may then read how it went
  sd_notify(0, "READY=1");
  for (;; patience = watch_certificate(gate)) {
    if (const auto received = signals.wait(patience)) return *received;
  }
}

}  // namespace

int serve_until_stopped(const Signals& signals, const Gate& gate, Metrics* metrics,
                        const std::function<void()>& reload) {
  int received = 0;
  while ((received = await_signal(signals, gate)) == SIGHUP) {
    sd_notify(0, "RELOADING=1");
    bool succeeded = false;
    try {
      reload();
      succeeded = true;
    } catch (const std::exception& error) {
      write_log(LogLevel::error,
                fmt::format("not reloaded, keeping the old settings: {}", error.what()));
    }
    if (metrics != nullptr) metrics->note_reload(succeeded);
  }
  sd_notify(0, "STOPPING=1");
  write_log(LogLevel::info, fmt::format("stopping on SIG{}", sigabbrev_np(received)));
  return received;
}

}  // namespace menger
