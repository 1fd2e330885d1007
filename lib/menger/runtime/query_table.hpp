#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "menger/runtime/frame.hpp"
#include "menger/runtime/query.hpp"

namespace menger {

/// The queries that a node is the origin of. Each holds one slot, and tries run after run, with
/// growing pauses, until one succeeds, fails for good or its deadline comes.
class QueryTable {
 public:
  struct Query {
    QueryId id = 0;
    Task task;
    Instant deadline{};
    std::optional<Instant> began;
    std::optional<RunKey> run;  ///< Nothing between tries.
    Instant next_try{};
    Duration pause{};
    std::string last_failure;
  };

  /// Throws Error if all slots are taken.
  QueryId add(Task task, Instant deadline);
  std::vector<std::optional<Query>>& slots() { return slots_; }
  bool empty() const { return open_ == 0; }

  /// Takes the outcome of the slot's run: completes the query, or plans another try.
  void note_outcome(std::uint32_t slot, Completion outcome, Instant now);
  void time_out(std::uint32_t slot);

  std::optional<Completion> poll();

 private:
  void complete(std::uint32_t slot, Completion completion);

  std::vector<std::optional<Query>> slots_;
  std::size_t open_ = 0;
  QueryId last_id_ = 0;
  std::vector<Completion> completions_;
};

}  // namespace menger
