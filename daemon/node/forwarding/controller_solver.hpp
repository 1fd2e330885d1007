#pragma once

// Asks a controller for paths, on a thread of its own, so that one that is slow or away holds up
// nothing else.

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "menger/api/controller_client.hpp"
#include "menger/base/time.hpp"
#include "menger/net/address.hpp"
#include "menger/runtime/query.hpp"
#include "server/security.hpp"

namespace menger {

class ControllerSolver {
 public:
  /// `done` is called on the solver's thread. The gate must outlive the solver.
  ControllerSolver(const Address& controller, const Gate& gate,
                   std::function<void(Completion)> done);
  /// Waits for the question under way, if any, but no longer than its timeout.
  ~ControllerSolver();

  /// For one target. Returns at once. A question whose time is up before its turn comes is dropped.
  void ask(QueryId id, PathRequest request, Constraints constraints, Duration timeout);

 private:
  using Clock = std::chrono::steady_clock;

  struct Question {
    QueryId id = 0;
    PathRequest request;
    Constraints constraints;
    Clock::time_point deadline;
  };

  std::optional<Question> next_question();
  Completion answer(const Question& question);
  Answer solve(const Question& question);

  const std::string address_;
  const Gate& gate_;
  const std::function<void(Completion)> done_;
  std::optional<ControllerClient> client_;  // for the solver's thread
  std::optional<TlsIdentity> identity_;     // the client's

  std::mutex mutex_;  // guards the next two
  std::deque<Question> questions_;
  bool stopping_ = false;
  std::condition_variable changed_;

  std::thread thread_;
};

}  // namespace menger
