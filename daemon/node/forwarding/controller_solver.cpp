#include "node/forwarding/controller_solver.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

/// Adds to `told` those of `excluded` that the paths use, and returns whether there were any.
bool add_used(const std::vector<std::string>& excluded, const std::vector<Path>& paths,
              std::vector<std::string> Path::*parts, std::vector<std::string>& told) {
  const std::size_t before = told.size();
  for (const std::string& name : excluded) {
    const auto uses_it = [&](const Path& path) {
      return std::ranges::count(path.*parts, name) != 0;
    };
    if (std::ranges::any_of(paths, uses_it)) told.push_back(name);
  }
  return told.size() != before;
}

}  // namespace

ControllerSolver::ControllerSolver(const Address& controller, const Gate& gate,
                                   std::function<void(Completion)> done)
    : address_(to_string(controller)), gate_(gate), done_(std::move(done)), thread_([this] {
        while (const std::optional<Question> question = next_question()) {
          if (Clock::now() < question->deadline) done_(answer(*question));
        }
      }) {}

ControllerSolver::~ControllerSolver() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void ControllerSolver::ask(QueryId id, PathRequest request, Constraints constraints,
                           Duration timeout) {
  const std::scoped_lock lock(mutex_);
  questions_.push_back({id, std::move(request), std::move(constraints), Clock::now() + timeout});
  changed_.notify_one();
}

std::optional<ControllerSolver::Question> ControllerSolver::next_question() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return stopping_ || !questions_.empty(); });
  if (stopping_) return std::nullopt;
  Question first = std::move(questions_.front());
  questions_.pop_front();
  return first;
}

Completion ControllerSolver::answer(const Question& question) {
  try {
    return {.query = question.id, .answers = {solve(question)}};
  } catch (const Error& error) {
    client_.reset();
    return {.query = question.id, .error = error};
  }
}

// A controller refuses to exclude what it does not have, such as a link that is down. So it is told
// of an exclusion only once an answer has broken it.
Answer ControllerSolver::solve(const Question& question) {
  const std::optional<TlsIdentity> identity = gate_.identity();
  if (std::exchange(identity_, identity) != identity || !client_)
    client_.emplace(address_, identity);
  const Constraints& wanted = question.constraints;
  SolverOptions options{.constraints = {.min_capacity = wanted.min_capacity}};
  Constraints& told = options.constraints;
  for (;;) {
    Answer found;
    client_->find_paths({&question.request, 1}, options,
                        ceil<std::chrono::milliseconds>(question.deadline - Clock::now()),
                        [&found](const Answer& each) { found = each; });
    if (!add_used(wanted.excluded_nodes, found.paths, &Path::nodes, told.excluded_nodes) &&
        !add_used(wanted.excluded_links, found.paths, &Path::links, told.excluded_links))
      return found;
  }
}

}  // namespace menger
