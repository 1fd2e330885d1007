#include "sim/harness.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "menger/graph/checker.hpp"
#include "support/oracle.hpp"

namespace menger::test {

NetworkOptions random_network(Random& random) {
  return {.seed = random.below(UINT32_MAX),
          .max_delay = Duration(random.between(2, 12)),
          .slow_share = random.chance(0.5) ? 0.2 : 0};
}

Completion run_task(const Topology& topology, const Task& task, const NetworkOptions& options) {
  Network network(topology, options);
  const std::size_t query = network.submit(task, patience);
  network.run();
  Completion completion = *network.completion(query);
  if (completion.error) throw Error(*completion.error);
  if (network.active_runs() != 0) throw std::logic_error("the run left state behind");
  if (network.runtime(topology.node(task.request.from))->counters().runs_started != 1) {
    throw std::logic_error("a run was aborted although nothing failed");
  }
  return completion;
}

std::string judge(const Topology& topology, const Task& task, const Answer& answer) {
  if (const auto faults = find_faults(topology, answer); !faults.empty()) return faults.front();
  const PathRequest& request = task.request;
  if (answer.from != request.from || answer.disjoint != request.disjoint) return "wrong question";
  const Optimum best = optimum(topology, answer.from, answer.to, request.disjoint, request.count);
  const std::size_t count = answer.paths.size();
  const bool heuristic = task.options.protocol == Protocol::one_shot && !request.complete;
  if (heuristic && count > 0 && count <= best.count) return "";
  if (count != best.count) return fmt::format("{} paths instead of {}", count, best.count);
  if (task.options.protocol == Protocol::cheapest && answer.cost() != best.cost) {
    return fmt::format("cost {} instead of {}", format_cost(answer.cost()), format_cost(best.cost));
  }
  const bool stopped_by_count = request.count != 0 && count == request.count;
  return answer.maximum || stopped_by_count ? "" : "no cut";
}

std::vector<Task> exact_variants(const PathRequest& request) {
  std::vector<Task> variants;
  for (const Mode mode : {Mode::async, Mode::lockstep}) {
    for (const Protocol protocol : {Protocol::dfs, Protocol::bfs, Protocol::classic_dfs,
                                    Protocol::forest, Protocol::cheapest, Protocol::one_shot}) {
      variants.push_back({request, {protocol, mode}});
      variants.back().request.complete = protocol == Protocol::one_shot;
    }
    variants.push_back({request, {.protocol = Protocol::dfs, .mode = mode, .notices = false}});
    variants.push_back(
        {request, {.protocol = Protocol::dfs, .mode = mode, .permanent_marks = false}});
  }
  return variants;
}

std::string describe(const Task& task) {
  const ProtocolOptions& options = task.options;
  if (task.survey) return fmt::format("survey {} {}", name_of(*task.survey), name_of(options.mode));
  return fmt::format("{} {} {} count {} notices {} permanent marks {} complete {}",
                     name_of(options.protocol), name_of(options.mode),
                     name_of(task.request.disjoint), task.request.count, options.notices,
                     options.permanent_marks, task.request.complete);
}

}  // namespace menger::test
