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
  if (answer.paths.size() != best.count) {
    return fmt::format("{} paths instead of {}", answer.paths.size(), best.count);
  }
  const bool stopped_by_count = request.count != 0 && best.count == request.count;
  return answer.maximum || stopped_by_count ? "" : "no cut";
}

std::vector<ProtocolOptions> exact_variants() {
  std::vector<ProtocolOptions> variants;
  for (const Mode mode : {Mode::async, Mode::lockstep}) {
    for (const Protocol protocol : {Protocol::dfs, Protocol::bfs}) {
      variants.push_back({.protocol = protocol, .mode = mode});
    }
  }
  return variants;
}

std::string describe(const Task& task) {
  return fmt::format("{} {} {} count {}", name_of(task.options.protocol),
                     name_of(task.options.mode), name_of(task.request.disjoint),
                     task.request.count);
}

}  // namespace menger::test
