#include "menger/protection/guardian.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

using namespace std::chrono_literals;

constexpr Duration search_time = 10s;
constexpr Duration reply_time = 2s;
/// Lets the far end hear of a failure and switch before the search competes with it.
constexpr Duration settling_time = 20ms;
constexpr Duration retry_time = 250ms;
/// For packets still on the old paths.
constexpr Duration draining_time = 250ms;

}  // namespace

ProtectionStatus Guardian::status() const {
  ProtectionStatus status{protection_, current_.paths, problem_};
  for (const PathKey& key :
       context_.signaller.table().active_paths(protection_.from, protection_.to)) {
    if (key.generation == current_.number) status.paths[key.path].active = true;
  }
  return status;
}

void Guardian::advance(Instant now) {
  now_ = now;
  if (now >= retire_at_) {
    retire_at_ = Instant::max();
    for (const Generation& old : std::exchange(retiring_, {})) send(SignalKind::remove, old);
  }
  if (now >= refresh_at_) {
    refresh_at_ = now + refresh_interval;
    send(SignalKind::refresh, current_);
  }
  if (now < phase_ends_) return;
  if (phase_ == Phase::resting) {
    search(LinkFitness::settled);
  } else if (phase_ == Phase::removing) {
    finish_removal();  // what did not hear of it expires
  } else {
    give_up(Error(ErrorKind::unavailable, "a node on the paths did not reply"));
  }
}

Instant Guardian::next_timeout() const { return std::min({phase_ends_, refresh_at_, retire_at_}); }

void Guardian::search(LinkFitness least) {
  phase_ = Phase::searching;
  phase_ends_ = Instant::max();
  least_fitness_ = least;
  must_search_again_ = false;
  const std::uint32_t count = protection_.count == 0 ? max_protected_paths : protection_.count;
  try {
    query_ = context_.host.search(
        {.request = {protection_.from, {protection_.to}, protection_.disjoint, count},
         .options = {Protocol::cheapest},
         .least_fitness = least},
        now_ + search_time);
  } catch (const Error& error) {
    give_up(Error(ErrorKind::unavailable, error.what()));
  }
}

bool Guardian::handle_completion(Completion& completion, Instant now) {
  if (phase_ != Phase::searching || completion.query != query_) return false;
  now_ = now;
  if (completion.error) {
    give_up(*completion.error);
  } else {
    consider(std::move(completion.answers.at(0).paths));
  }
  return true;
}

void Guardian::consider(std::vector<Path> paths) {
  if (paths.empty() && least_fitness_ == LinkFitness::settled) {
    search(LinkFitness::recovering);  // a link that may flap again is better than none
  } else if (paths.empty()) {
    give_up(
        Error(ErrorKind::not_met,
              fmt::format("no path from '{}' to '{}' over two-way links between nodes that forward",
                          protection_.from, protection_.to)));
  } else if (!improves(paths)) {
    problem_.clear();
    rest(context_.options.recheck);
  } else {
    next_ = {context_.next_generation++};
    for (Path& path : paths) next_.paths.push_back({std::move(path)});
    target_prefixes_.clear();
    enter(Phase::probing, SignalKind::probe, next_);
  }
}

// Traffic is not moved for a tie, nor for a set that only avoids links that it already uses.
bool Guardian::improves(const std::vector<Path>& paths) const {
  if (!std::ranges::all_of(current_.paths, &ProtectedPath::working)) return true;
  if (paths.size() != current_.paths.size()) return paths.size() > current_.paths.size();
  Cost saving = 0;
  for (std::size_t i = 0; i < paths.size(); ++i)
    saving += current_.paths[i].path.cost - paths[i].cost;
  return saving > 0;
}

void Guardian::handle_arrival(const Signal& signal, Instant now) {
  now_ = now;
  const std::uint64_t generation = signal.key.generation;
  if (phase_ == Phase::removing) {
    if (signal.kind == SignalKind::removed && generation == current_.number &&
        --awaited_replies_ == 0)
      finish_removal();
  } else if (generation == next_.number) {
    handle_reply(signal);
  } else if (signal.kind == SignalKind::failure && generation == current_.number) {
    handle_failure(signal);
  }
}

void Guardian::handle_reply(const Signal& signal) {
  if (signal.kind == SignalKind::refuse || signal.kind == SignalKind::failure) {
    give_up(Error(signal.kind == SignalKind::refuse ? signal.error : ErrorKind::unavailable,
                  signal.reason));
  } else if (phase_ == Phase::probing && signal.kind == SignalKind::accept) {
    target_prefixes_ = signal.terms.target_prefixes;
    if (--awaited_replies_ == 0) enter(Phase::installing, SignalKind::install, next_);
  } else if (phase_ == Phase::installing && signal.kind == SignalKind::installed) {
    if (--awaited_replies_ == 0) take_over();
  }
}

void Guardian::take_over() {
  retiring_.push_back(std::exchange(current_, std::exchange(next_, {})));
  retire_at_ = now_ + draining_time;
  refresh_at_ = now_ + refresh_interval;
  problem_.clear();
  report(ProtectionChange::installed, std::exchange(cause_, "better paths were found"));
  if (std::exchange(caller_waits_, false)) context_.host.complete(protection_.to, std::nullopt);
  rest(context_.options.recheck);
}

void Guardian::handle_failure(const Signal& signal) {
  auto& paths = current_.paths;
  if (signal.key.path >= paths.size() || !paths[signal.key.path].working) return;
  const auto failed = paths.begin() + signal.key.path;
  const bool had_traffic = protection_.policy == Policy::spread ||
                           std::ranges::find_if(paths, &ProtectedPath::working) == failed;
  failed->working = false;
  cause_ = signal.reason;
  if (!has_path()) {
    report(ProtectionChange::no_path, signal.reason);
  } else {
    report(had_traffic ? ProtectionChange::failover : ProtectionChange::backup_lost, signal.reason);
  }
  must_search_again_ = true;
  if (phase_ == Phase::resting) phase_ends_ = std::min(phase_ends_, now_ + settling_time);
}

/// Ends an attempt to find or install paths.
void Guardian::give_up(const Error& error) {
  const Generation abandoned = std::exchange(next_, {});
  if (phase_ == Phase::installing) send(SignalKind::remove, abandoned);
  const bool passing = error.kind() == ErrorKind::unavailable;
  const bool is_news = std::exchange(problem_, error.what()) != error.what();
  if (!passing && caller_waits_) {
    phase_ = Phase::over;
    context_.host.complete(protection_.to, error);
    return;
  }
  if (!passing && is_news && error.kind() != ErrorKind::timed_out) {
    report(error.kind() == ErrorKind::not_met && !has_path() ? ProtectionChange::no_path
                                                             : ProtectionChange::refused,
           problem_);
  }
  rest(passing || (!has_path() && error.kind() == ErrorKind::not_met) ? retry_time
                                                                      : context_.options.recheck);
}

void Guardian::remove(Instant now) {
  now_ = now;
  for (const Generation& old : std::exchange(retiring_, {})) send(SignalKind::remove, old);
  send(SignalKind::remove, std::exchange(next_, {}));
  refresh_at_ = retire_at_ = Instant::max();
  enter(Phase::removing, SignalKind::remove, current_);
  if (awaited_replies_ == 0) finish_removal();
}

void Guardian::finish_removal() {
  phase_ = Phase::over;
  current_ = {};
  problem_.clear();
  report(ProtectionChange::removed, "it was asked for");
  context_.host.complete(protection_.to, std::nullopt);
}

void Guardian::rest(Duration pause) {
  phase_ = Phase::resting;
  phase_ends_ = now_ + (must_search_again_ ? settling_time : pause);
}

void Guardian::enter(Phase phase, SignalKind request, const Generation& generation) {
  phase_ = phase;
  phase_ends_ = now_ + reply_time;
  awaited_replies_ = std::ranges::count_if(generation.paths, &ProtectedPath::working);
  send(request, generation);
}

void Guardian::send(SignalKind request, const Generation& generation) {
  Signal signal{.kind = request, .key = {protection_.from, protection_.to, generation.number}};
  if (request == SignalKind::probe || request == SignalKind::install) {
    signal.terms = {protection_.policy, static_cast<std::uint32_t>(generation.paths.size()),
                    context_.options.prefixes, target_prefixes_};
  }
  for (const ProtectedPath& each : generation.paths) {
    signal.route = each.path.links;
    if (each.working) context_.signaller.originate(signal, now_);
    ++signal.key.path;
  }
}

void Guardian::report(ProtectionChange change, std::string cause) {
  context_.host.report({change, std::move(cause), status()});
}

bool Guardian::has_path() const {
  return std::ranges::any_of(current_.paths, &ProtectedPath::working);
}

}  // namespace menger
