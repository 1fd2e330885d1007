#include "server/lifecycle.hpp"

#include <fmt/core.h>
#include <systemd/sd-daemon.h>

#include "server/log.hpp"

namespace menger {

void serve_until_stopped(const Signals& signals, Metrics* metrics,
                         const std::function<void()>& reload) {
  int received = 0;
  for (sd_notify(0, "READY=1"); (received = signals.wait()) == SIGHUP; sd_notify(0, "READY=1")) {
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
  write_log(LogLevel::info, received == SIGTERM ? "stopping on SIGTERM" : "stopping on SIGINT");
}

}  // namespace menger
