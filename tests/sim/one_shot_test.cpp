#include <gtest/gtest.h>

#include <algorithm>

#include "menger/sim/simulate.hpp"
#include "sim/harness.hpp"
#include "support/notation.hpp"
#include "support/oracle.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

Answer one_shot(std::string_view links, const PathRequest& request) {
  return simulate(graph(links), {request, {Protocol::one_shot}}).answers.at(0);
}

TEST(OneShot, AWalkLeavesNoLoopInItsPath) {
  const Answer answer = one_shot("0-1:1 0-4:5 1-4:2 2-3:1 2-4:1 3-4:3", {"1", {"4"}});
  EXPECT_EQ(answer.paths.size(), 2);
  EXPECT_EQ(answer.cost(), 8 * cost_unit);
}

TEST(OneShot, ClaimsNoMaximumWhenTrappedUntilItIsCompleted) {
  const std::string_view trap = "0-1:9 0-2:3 0-3:1 1-2:1 2-3:5";
  const Answer trapped = one_shot(trap, {"1", {"3"}});
  EXPECT_EQ(trapped.paths.size(), 1);
  EXPECT_FALSE(trapped.maximum);
  const Answer completed = one_shot(trap, {.from = "1", .to = {"3"}, .complete = true});
  EXPECT_EQ(completed.paths.size(), 2);
  EXPECT_EQ(completed.cost(), 16 * cost_unit);
  EXPECT_TRUE(completed.maximum);
}

TEST(OneShot, AnswersSeveralTargetsInTheOrderAsked) {
  const Task task{{"s", {"b", "x", "a"}}, {Protocol::one_shot}};
  std::string counts;
  for (const Answer& answer : simulate(graph("s-a a-b s-a x-y"), task).answers) {
    counts += answer.to + std::to_string(answer.paths.size());
  }
  EXPECT_EQ(counts, "b1x0a2");
}

TEST(OneShot, ToAllIsRightAndEqualsOneRunPerTargetInAnyMode) {
  for (const std::uint64_t seed : seeds(300)) {
    Random random(seed);
    const Topology topology = random_graph(random);
    const Task task{{.from = "s",
                     .disjoint = random.chance(0.5) ? Disjoint::link : Disjoint::node,
                     .count = random.below(4U),
                     .to_all = true,
                     .complete = random.chance(0.4)},
                    {Protocol::one_shot, random.chance(0.8) ? Mode::async : Mode::lockstep}};
    SCOPED_TRACE(replay(seed) + describe(task) + " " + notation(topology));
    const auto answers = run_task(topology, task, random_network(random)).answers;

    std::size_t reachable = 0;
    for (NodeIndex node = 1; node < topology.node_count(); ++node) {
      reachable += optimum(topology, "s", topology.name(node), Disjoint::link, 1).count;
    }
    ASSERT_EQ(answers.size(), reachable);
    for (const Answer& answer : answers) {
      ASSERT_EQ(judge(topology, task, answer), "") << answer.to;
      if (task.request.complete) continue;
      const Task alone{{"s", {answer.to}, answer.disjoint, task.request.count},
                       {Protocol::one_shot, Mode::lockstep}};
      ASSERT_EQ(simulate(topology, alone).answers.at(0).paths, answer.paths);
      // Across a link that costs nothing, the cheapest port can lead away from the source.
      if (std::ranges::any_of(topology.links(), [](const Link& link) { return link.cost == 0; }))
        continue;
      ASSERT_EQ(answer.paths.front().cost,
                optimum(topology, "s", answer.to, answer.disjoint, 1).cost);
    }
  }
}

}  // namespace
}  // namespace menger::test
