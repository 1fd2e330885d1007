#include "menger/runtime/node_runtime.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <list>
#include <map>
#include <utility>

#include "menger/graph/invariant.hpp"
#include "menger/runtime/ended_runs.hpp"
#include "menger/runtime/link_budget.hpp"
#include "menger/runtime/query_table.hpp"
#include "menger/runtime/run.hpp"

namespace menger {

class NodeRuntime::State {
 public:
  State(std::string name, std::uint64_t incarnation, RuntimeOptions options)
      : host{.name = std::move(name), .options = options}, incarnation_(incarnation) {}

  /// Aborts the runs that have the link, and those that would have it as `port` now is.
  void change_link(LinkHandle link, const Port& port, std::string_view change) {
    for (auto next = runs.begin(); next != runs.end();) {
      const auto entry = next++;
      const Run& run = entry->second.run;
      if (!run.port_of(link) && !run.task().includes(host.name, port)) continue;
      abort(entry, Error(ErrorKind::unavailable,
                         fmt::format("link '{}' between '{}' and '{}' {}", port.link, host.name,
                                     port.neighbour, change)));
    }
  }

  void handle_frame(LinkHandle link, PortIndex port, Frame frame, Instant now) {
    now_ = now;
    if (held_out.contains(link) && needs_released(link, port, frame)) release(link);
    auto entry = runs.find(frame.run);
    if (entry == runs.end()) entry = join(port, frame);
    if (entry == runs.end()) return;
    Run& run = entry->second.run;
    const std::optional<PortIndex> own_port = run.port_of(link);
    if (!own_port) return turn_back(entry, link, {ErrorKind::unavailable, describe_barred(port)});
    if (!budget_.charge(entry->second.charges, host.links.account(port), frame))
      return turn_back(entry, link, {ErrorKind::exhausted, describe_overdrawn(port)});
    run.handle_frame(*own_port, std::move(frame));
    if (run.is_over()) {
      retire(entry);
    } else {
      wake(entry);
    }
  }

  void abort(const RunKey& key, const Error& error) {
    if (const auto entry = runs.find(key); entry != runs.end()) abort(entry, error);
  }

  void cancel(std::uint32_t slot) {
    const Error error(ErrorKind::cancelled, "the caller cancelled the query");
    if (const auto key = queries.slots()[slot]->run) {
      abort(*key, error);
    } else {
      queries.note_outcome(slot, {.error = error}, now_);
    }
  }

  void advance(Instant now) {
    now_ = now;
    if (now >= next_check) check_timeouts();
    while (!woken_.empty()) {
      const auto entry = woken_.back();
      woken_.pop_back();
      entry->second.woken = false;
      entry->second.run.advance();
      if (entry->second.run.is_over()) retire(entry);
    }
  }

  struct Entry {
    Entry(RunHost& host, const RunKey& key, std::shared_ptr<const Invitation> invitation)
        : run(host, key, std::move(invitation)) {}

    Run run;
    Instant expiry{};
    LinkBudget::Charges charges;
    bool woken = false;
  };
  using Runs = std::map<RunKey, Entry>;

  RunHost host;
  Runs runs;
  QueryTable queries;
  std::map<LinkHandle, Instant> held_out;
  std::list<std::pair<RunKey, std::vector<PathRecord>>> recent;
  /// No timeout is due before this, though none may be due then.
  Instant next_check = Instant::max();

 private:
  bool needs_released(LinkHandle link, PortIndex port, const Frame& frame) const {
    if (frame.kind != FrameKind::data) return false;
    if (const auto entry = runs.find(frame.run); entry != runs.end())
      return !entry->second.run.port_of(link);
    return frame.invitation &&
           !frame.invitation->task.includes(host.name, host.links.ports()[port]);
  }

  void release(LinkHandle link) {
    held_out.erase(link);
    Port& port = host.links.port(host.links.find(link).value());
    port.is_held_out = false;
    change_link(link, port, "is no longer held out");
  }

  Runs::iterator join(PortIndex port, const Frame& frame) {
    const RunKey& key = frame.run;
    if (frame.kind == FrameKind::close) {
      host.links.send(port, {.run = key, .kind = FrameKind::closed});
    }
    if (frame.kind != FrameKind::data || !frame.invitation || key.origin == host.name ||
        key.slot >= max_queries || ended_.contains(key)) {
      return runs.end();
    }
    try {
      if (!frame.reason.empty()) throw Error(frame.reason);
      check_invitation(key, *frame.invitation);
      check_share(port);
    } catch (const Error& error) {
      ++host.counters.runs_refused;
      ended_.add(key);
      host.links.send(port, {.run = key,
                             .kind = FrameKind::abort,
                             .error = error.kind(),
                             .reason = fmt::format("'{}' refused: {}", host.name, error.what())});
      return runs.end();
    }
    ++host.counters.runs_joined;
    const auto entry = add_run(key, frame.invitation);
    budget_.note_joined(entry->second.charges, host.links.account(port));
    return entry;
  }

  void check_invitation(const RunKey& key, const Invitation& invitation) const {
    check_task(invitation.task);
    if (invitation.task.request.from != key.origin) throw Error("the source is not the origin");
    if (runs.size() >= host.options.max_runs) {
      throw Error(ErrorKind::unavailable,
                  fmt::format("it is already in {} runs, which is its limit", runs.size()));
    }
  }

  /// No link gets more places than it leaves free, so that there are always some for the others.
  void check_share(PortIndex port) const {
    const std::size_t share = budget_.runs(host.links.account(port));
    if (host.links.ports().size() == 1 || share < host.options.max_runs - runs.size()) return;
    throw Error(ErrorKind::unavailable, fmt::format("link '{}' already has its share of runs, {}",
                                                    host.links.ports()[port].link, share));
  }

  Runs::iterator add_run(const RunKey& key, const std::shared_ptr<const Invitation>& invitation) {
    const auto entry = runs.try_emplace(key, host, key, invitation).first;
    entry->second.expiry = now_ + std::clamp(invitation->lifetime, Duration{}, max_query_time);
    next_check = std::min(next_check, entry->second.expiry);
    wake(entry);
    return entry;
  }

  void wake(Runs::iterator entry) {
    if (!std::exchange(entry->second.woken, true)) woken_.push_back(entry);
  }

  void abort(Runs::iterator entry, const Error& error) {
    entry->second.run.abort(error);
    retire(entry);
  }

  /// The ends may differ on a link's capacity for a moment.
  std::string describe_barred(PortIndex port) const {
    return fmt::format("at '{}': the constraints bar link '{}'", host.name,
                       host.links.ports()[port].link);
  }

  std::string describe_overdrawn(PortIndex port) const {
    return fmt::format("at '{}': link '{}' brought more than {} bytes for the runs under way",
                       host.name, host.links.ports()[port].link, LinkBudget::max_bytes);
  }

  /// Aborts a run for a frame that it cannot take. The run itself tells only the links that it has
  /// used, and this may be the link's first frame.
  void turn_back(Runs::iterator entry, LinkHandle link, const Error& error) {
    host.links.send_over(link, {.run = entry->first,
                                .kind = FrameKind::abort,
                                .error = error.kind(),
                                .reason = error.what()});
    Run& run = entry->second.run;
    run.abort(error, run.port_of(link).value_or(no_port));
    retire(entry);
  }

  void retire(Runs::iterator entry) {
    const RunKey& key = entry->first;
    Run& run = entry->second.run;
    MENGER_INVARIANT(run.is_over());
    if (auto records = run.records()) {
      recent.emplace_back(key, std::move(*records));
      if (recent.size() > host.options.kept_records) recent.pop_front();
    }
    if (key.origin != host.name) {
      ended_.add(key);
    } else if (const auto& query = queries.slots()[key.slot]; query && query->run == key) {
      queries.note_outcome(key.slot, run.take_completion(), now_);
      if (query) next_check = std::min(next_check, query->next_try);
    }
    if (entry->second.woken) std::erase(woken_, entry);
    budget_.release(entry->second.charges);
    runs.erase(entry);
  }

  void check_timeouts() {
    next_check = Instant::max();
    for (auto next = held_out.begin(); next != held_out.end();) {
      const auto [link, until] = *next++;
      if (now_ >= until) {
        release(link);
      } else {
        next_check = std::min(next_check, until);
      }
    }
    for (std::uint32_t slot = 0; slot < queries.slots().size(); ++slot) {
      if (queries.slots()[slot]) check_query(slot);
    }
    for (auto next = runs.begin(); next != runs.end();) {
      const auto entry = next++;
      if (now_ >= entry->second.expiry) {
        abort(entry, Error(ErrorKind::timed_out, "the search did not end before the deadline"));
      } else {
        next_check = std::min(next_check, entry->second.expiry);
      }
    }
  }

  void check_query(std::uint32_t slot) {
    QueryTable::Query& query = *queries.slots()[slot];
    if (!query.began) {
      query.began = now_;
      query.deadline = std::min(query.deadline, now_ + max_query_time);
    }
    if (now_ >= query.deadline) {
      queries.time_out(slot);  // its run expires at the same instant
      return;
    }
    if (!query.run && now_ >= query.next_try) {
      query.run = RunKey{host.name, incarnation_, ++host.counters.runs_started, slot};
      add_run(*query.run,
              std::make_shared<Invitation>(Invitation{query.task, query.deadline - now_}));
    }
    next_check = std::min(next_check, query.deadline);
    if (!query.run) next_check = std::min(next_check, query.next_try);
  }

  std::uint64_t incarnation_;
  Instant now_{};
  EndedRuns ended_;
  LinkBudget budget_;
  std::vector<Runs::iterator> woken_;  // runs with frames that they have not acted on
};

NodeRuntime::NodeRuntime(std::string name, std::uint64_t incarnation, RuntimeOptions options)
    : state_(std::make_unique<State>(std::move(name), incarnation, options)) {}
NodeRuntime::NodeRuntime(NodeRuntime&&) noexcept = default;
NodeRuntime& NodeRuntime::operator=(NodeRuntime&&) noexcept = default;
NodeRuntime::~NodeRuntime() = default;

void NodeRuntime::handle_link_up(LinkHandle link, Port port) {
  handle_link_down(link);
  state_->change_link(link, port, "came up");
  state_->host.links.add(link, std::move(port));
}

void NodeRuntime::handle_link_up(LinkHandle link, Port port, Instant held_out_until) {
  port.is_held_out = true;
  handle_link_up(link, std::move(port));
  state_->held_out[link] = held_out_until;
  state_->next_check = std::min(state_->next_check, held_out_until);
}

void NodeRuntime::handle_link_change(LinkHandle link, const Port& port) {
  PortTable& links = state_->host.links;
  const auto index = links.find(link);
  if (!index) return;
  Port& kept = links.port(*index);
  kept.cost = port.cost;
  kept.reverse_cost = port.reverse_cost;
  kept.capacity = port.capacity;
  kept.risks = port.risks;
  state_->change_link(link, kept, "changed its cost, capacity or risks");
}

void NodeRuntime::handle_link_down(LinkHandle link) {
  PortTable& links = state_->host.links;
  if (const auto port = links.find(link)) {
    state_->change_link(link, links.ports()[*port], "went down");
    state_->held_out.erase(link);
    links.remove(*port);
  }
}

void NodeRuntime::set_fitness(LinkHandle link, LinkFitness fitness, Families families) {
  PortTable& links = state_->host.links;
  const auto port = links.find(link);
  if (!port) return;
  links.port(*port).fitness = fitness;
  links.port(*port).families = families;
}

void NodeRuntime::handle_frame(LinkHandle link, Frame frame, Instant now) {
  if (const auto port = state_->host.links.find(link)) {
    state_->handle_frame(link, *port, std::move(frame), now);
  }
}

void NodeRuntime::abort_run(const RunKey& run, const Error& error) { state_->abort(run, error); }

QueryId NodeRuntime::submit(Task task, Instant deadline) {
  check_task(task);
  if (task.request.from != state_->host.name) {
    throw Error(fmt::format("this is node '{}'; ask '{}' for its own paths", state_->host.name,
                            task.request.from));
  }
  const QueryId query = state_->queries.add(std::move(task), deadline);
  state_->next_check = Instant{};
  return query;
}

void NodeRuntime::cancel(QueryId query) {
  const auto& slots = state_->queries.slots();
  const auto found =
      std::ranges::find_if(slots, [query](const auto& each) { return each && each->id == query; });
  if (found != slots.end()) state_->cancel(static_cast<std::uint32_t>(found - slots.begin()));
}

void NodeRuntime::advance(Instant now) { state_->advance(now); }

std::optional<Transmit> NodeRuntime::poll_transmit() { return state_->host.links.poll(); }

std::optional<Completion> NodeRuntime::poll_completion() { return state_->queries.poll(); }

std::optional<Instant> NodeRuntime::next_timeout() const {
  if (state_->runs.empty() && state_->queries.empty() && state_->held_out.empty())
    return std::nullopt;
  return state_->next_check;
}

std::optional<std::vector<PathRecord>> NodeRuntime::records(std::string_view run) const {
  for (const auto& [key, records] : state_->recent) {
    if (to_string(key) == run) return records;
  }
  return std::nullopt;
}

std::optional<Instant> NodeRuntime::held_out_until(LinkHandle link) const {
  const auto found = state_->held_out.find(link);
  return found == state_->held_out.end() ? std::nullopt : std::optional(found->second);
}

std::size_t NodeRuntime::active_runs() const { return state_->runs.size(); }

const RuntimeCounters& NodeRuntime::counters() const { return state_->host.counters; }

}  // namespace menger
