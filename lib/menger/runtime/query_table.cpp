#include "menger/runtime/query_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/runtime/node_runtime.hpp"

namespace menger {
namespace {

constexpr Duration first_pause = std::chrono::milliseconds(2);
constexpr Duration longest_pause = std::chrono::milliseconds(250);

}  // namespace

QueryId QueryTable::add(Task task, Instant deadline) {
  if (open_ == max_queries) {
    throw Error(ErrorKind::exhausted,
                fmt::format("this node is already working on {} queries", max_queries));
  }
  auto slot = std::ranges::find_if(slots_, [](const auto& each) { return !each; });
  if (slot == slots_.end()) slot = slots_.emplace(slot);
  *slot = Query{.id = ++last_id_, .task = std::move(task), .deadline = deadline};
  ++open_;
  return last_id_;
}

void QueryTable::note_outcome(std::uint32_t slot, Completion outcome, Instant now) {
  Query& query = *slots_[slot];
  query.run.reset();
  if (outcome.error && outcome.error->kind() == ErrorKind::unavailable) {
    query.last_failure = outcome.error->what();
    query.pause = std::clamp(query.pause * 2, first_pause, longest_pause);
    query.next_try = now + query.pause;
    return;
  }
  outcome.set_micros(static_cast<double>((now - query.began.value_or(now)).count()));
  complete(slot, std::move(outcome));
}

void QueryTable::time_out(std::uint32_t slot) {
  const std::string& failure = slots_[slot]->last_failure;
  const std::string text =
      failure.empty() ? "the search did not end before the deadline"
                      : "no search ended before the deadline; the last to fail: " + failure;
  complete(slot, {.error = Error(ErrorKind::timed_out, text)});
}

void QueryTable::complete(std::uint32_t slot, Completion completion) {
  completion.query = slots_[slot]->id;
  completions_.push_back(std::move(completion));
  slots_[slot].reset();
  --open_;
}

std::optional<Completion> QueryTable::poll() {
  if (completions_.empty()) return std::nullopt;
  Completion first = std::move(completions_.front());
  completions_.erase(completions_.begin());
  return first;
}

}  // namespace menger
