#pragma once

// One node's share of every run, without I/O. mengerd and the simulator drive it alike: give it
// any number of events through handle_*() and submit(), call advance(), then drain poll_*() and
// wake it again at next_timeout().
//
// A run works on the links that its task included when the node joined it, and any change to that
// set aborts it. Because news of an abort can lose the race against a result, the origin holds
// every result back until a closing wave has returned from all nodes of the run. Each of them
// thereby vouches that its links stood from before the search ended until after, so there was one
// moment at which the answer was right.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/base/link_handle.hpp"
#include "menger/base/time.hpp"
#include "menger/protocols/port.hpp"
#include "menger/runtime/frame.hpp"
#include "menger/runtime/query.hpp"

namespace menger {

/// Longer deadlines are cut to this.
inline constexpr Duration max_query_time = std::chrono::minutes(10);
/// How many queries a node can be the origin of at once.
inline constexpr std::uint32_t max_queries = 256;

struct RuntimeOptions {
  /// How many runs the node takes part in at once; it refuses more.
  std::uint32_t max_runs = 4096;
  /// How many finished runs keep their records.
  std::uint32_t kept_records = 64;
  /// Set by a caller whose links all take exactly the same time. Lock-step then needs no barrier.
  bool synchronous = false;
};

struct Transmit {
  LinkHandle link = 0;
  Frame frame;
};

struct RuntimeCounters {
  std::uint64_t runs_started = 0;  ///< As origin, retries included.
  std::uint64_t runs_joined = 0;
  std::uint64_t runs_aborted = 0;
  std::uint64_t runs_refused = 0;
  std::uint64_t messages_sent = 0;
};

class NodeRuntime {
 public:
  NodeRuntime(std::string name, std::uint64_t incarnation, RuntimeOptions options = {});
  NodeRuntime(NodeRuntime&&) noexcept;
  NodeRuntime& operator=(NodeRuntime&&) noexcept;
  ~NodeRuntime();

  /// Must come before the link's first frame. Frames of an earlier session must never follow.
  void handle_link_up(LinkHandle link, Port port);
  /// The same for a link that keeps flapping, which searches leave out until the time given. A
  /// neighbour that does not wait so long ends the wait, with the first frame that needs the link.
  void handle_link_up(LinkHandle link, Port port, Instant held_out_until);
  /// Takes over the costs and capacity of a link that stays up. The neighbour must learn of a
  /// change that starts here before it gets any later frame.
  void handle_link_change(LinkHandle link, const Port& port);
  void handle_link_down(LinkHandle link);
  /// For runs that the node joins from now on. A link that comes up is unfit.
  void set_fitness(LinkHandle link, LinkFitness fitness, Families families = all_families);
  /// A frame that breaks the protocol aborts its run and harms nothing else.
  void handle_frame(LinkHandle link, Frame frame, Instant now);
  /// For a caller that cannot send one of the run's frames.
  void abort_run(const RunKey& run, const Error& error);

  /// Starts a query from this node. Throws Error if it is unsound or there are too many.
  QueryId submit(Task task, Instant deadline);
  /// Ends a query, if it is still open, with ErrorKind::cancelled.
  void cancel(QueryId query);

  /// Acts on the events so far, and on timeouts that are due.
  void advance(Instant now);

  std::optional<Transmit> poll_transmit();
  std::optional<Completion> poll_completion();
  std::optional<Instant> next_timeout() const;

  /// What a recent run (see Answer::run) left here. Nothing if it never came or is forgotten.
  std::optional<std::vector<PathRecord>> records(std::string_view run) const;
  /// Nothing unless the link is up and held out.
  std::optional<Instant> held_out_until(LinkHandle link) const;
  std::size_t active_runs() const;
  const RuntimeCounters& counters() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace menger
