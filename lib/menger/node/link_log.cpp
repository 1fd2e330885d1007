#include "menger/node/link_log.hpp"

#include <fmt/core.h>

namespace menger {
namespace {

constexpr Duration starting_time = std::chrono::seconds(1);

}  // namespace

void LinkLog::log(LogLevel level, const Port& port, std::string_view text) const {
  host_.log(level, fmt::format("link '{}' to '{}' {}", port.link, port.neighbour, text));
}

void LinkLog::handle_change(const LinkChange& change, Instant now) {
  const LinkView& before = change.before;
  const LinkView& view = links_.of(change.link);
  if (before.hold != Hold::none && change.failure)
    log(LogLevel::warning, before.port, "does not forward any more: " + describe(change.failure));
  if (before.hold != Hold::overdue && view.hold == Hold::overdue)
    log(LogLevel::warning, view.port, "is a last resort: the neighbour is back, but not over it");
  if (before.carried && view.carried && before.carried->is_lossy != view.carried->is_lossy) {
    view.carried->is_lossy
        ? log(LogLevel::warning, view.port, "loses packets, so traffic avoids it")
        : log(LogLevel::info, view.port, "has stayed clean");
  }
  if (before.carried && view.carried && before.carried->mtu != view.carried->mtu) {
    log(view.carried->mtu < before.carried->mtu ? LogLevel::warning : LogLevel::info, view.port,
        fmt::format("now carries packets of up to {} bytes", view.carried->mtu));
  }
  if (!view.is_connected) {
    logged_.erase(change.link);
    return;
  }
  Logged& logged = logged_.try_emplace(change.link, Logged{{}, now + starting_time}).first->second;
  if (view.carried && view.hold == Hold::none) logged.silent_until = {};
  if (view.problem != logged.problem) due_ = std::min(due_, logged.silent_until);
}

void LinkLog::advance(Instant now) {
  if (now < due_) return;
  due_ = never;
  for (auto& [link, logged] : logged_) {
    const LinkView& view = links_.of(link);
    const Problem& problem = view.problem;
    if (view.hold != Hold::none || problem == logged.problem) continue;
    if (now < logged.silent_until) {
      due_ = std::min(due_, logged.silent_until);
      continue;
    }
    const bool fell_silent = !logged.problem && logged.silent_until == Instant{} &&
                             (problem.is(Code::hellos_stopped) || problem.is(Code::hellos_missed));
    logged.problem = problem;
    if (!problem) log(LogLevel::info, view.port, "can forward again");
    if (problem) {
      log(LogLevel::warning, view.port,
          (fell_silent ? "is silent: " : "does not forward: ") + describe(problem));
    }
  }
}

}  // namespace menger
