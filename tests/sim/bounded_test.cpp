// What sets the bounded search apart from the one that floods. paths_test.cpp has the rest.

#include <gtest/gtest.h>

#include "menger/graph/topology_builder.hpp"
#include "sim/harness.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

/// Node "y.x" is in row y. Some links are missing, one-way or uneven, about as often as `flaws`
/// says.
Topology grid(std::uint32_t side, Random& random, double flaws = 0, Cost least_cost = 1) {
  TopologyBuilder builder;
  for (std::uint32_t node = 0; node < side * side; ++node)
    builder.node(std::to_string(node / side) + '.' + std::to_string(node % side));
  const auto join = [&](NodeIndex one, NodeIndex other) {
    if (random.chance(flaws)) return;
    if (random.chance(0.5)) std::swap(one, other);
    Link link{.from = one, .to = other, .cost = random.between<Cost>(least_cost, 100) * cost_unit};
    link.one_way = random.chance(flaws);
    if (!link.one_way && random.chance(2 * flaws))
      link.reverse_cost = random.between<Cost>(least_cost, 100) * cost_unit;
    builder.add_link(link);
  };
  for (NodeIndex node = 0; node < side * side; ++node) {
    if (node % side + 1 < side) join(node, node + 1);
    if (node / side + 1 < side) join(node, node + side);
  }
  return std::move(builder).build();
}

Task cheapest(std::string from, std::string to) {
  return {{std::move(from), {std::move(to)}}, {Protocol::cheapest}};
}

// Only a network that is many links across makes a wave widen again and again.
TEST(BoundedSearch, IsExactOnWideNetworks) {
  for (const std::uint64_t seed : seeds(150)) {
    Random random(seed);
    const Topology topology = grid(random.between(6U, 14U), random, random.below(3U) * 0.1, 0);
    const auto name = [&] {
      return std::string(topology.name(random.below(topology.node_count())));
    };
    Task task = cheapest(name(), name());
    if (task.request.from == task.request.to.front()) continue;
    task.request.disjoint = random.chance(0.5) ? Disjoint::link : Disjoint::node;
    task.options.mode = random.chance(0.9) ? Mode::async : Mode::lockstep;
    const Answer answer = run_task(topology, task, random_network(random)).answers.at(0);
    ASSERT_EQ(judge(topology, task, answer), "") << replay(seed);
  }
}

TEST(BoundedSearch, NeitherReachesFarNodesNorMindsTheirChanges) {
  Random random(1);
  const Topology topology = grid(40, random);
  const NodeIndex far = topology.node("39.39");
  Network network(topology, {});
  const LinkIndex flapping = topology.incidences(topology.node("38.38")).front().link;
  for (Instant time{}; time < Instant(2000); time += Instant(100)) {
    network.at(time, [&] { network.cut(flapping); });
    network.at(time + Instant(50), [&] { network.heal(flapping); });
  }
  const Task task = cheapest("10.10", "10.11");
  const std::size_t query = network.submit(task, patience);
  network.run();
  const Answer& answer = network.completion(query)->answers.at(0);
  EXPECT_EQ(judge(topology, task, answer), "");
  EXPECT_LT(answer.stats.messages, 10'000);
  EXPECT_EQ(network.runtime(topology.node("10.10"))->counters().runs_started, 1);
  EXPECT_EQ(network.runtime(far)->counters().runs_joined, 0);
}

}  // namespace
}  // namespace menger::test
