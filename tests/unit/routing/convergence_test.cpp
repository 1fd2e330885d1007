// Routers in the simulator, judged by the packets that their kernels deliver.

#include <gtest/gtest.h>

#include "menger/graph/generate.hpp"
#include "simulator/route_judge.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// Whether following the primaries from any node never ends.
bool has_loop(const SimulatedNetwork& network) {
  const Topology& topology = network.topology();
  for (NodeIndex pair = 0; pair < topology.node_count() * topology.node_count(); ++pair) {
    NodeIndex node = pair / topology.node_count();
    NodeIndex hops = 0;
    while (const auto primary = primary_of(network, node, pair % topology.node_count())) {
      node = topology.link(*primary).other(node);
      if (++hops > topology.node_count()) return true;
    }
  }
  return false;
}

int count_lost(const SimulatedNetwork& network) {
  const NodeIndex nodes = network.topology().node_count();
  int lost = 0;
  for (NodeIndex pair = 0; pair < nodes * nodes; ++pair)
    lost += network.delivers(pair / nodes, pair % nodes) ? 0 : 1;
  return lost;
}

void disturb(SimulatedNetwork& network, Random& random) {
  const LinkIndex link = random.below(network.topology().link_count());
  const NodeIndex end = network.wire(link).node(random.below<std::uint8_t>(2));
  const int kind = random.below(10);
  if (kind < 6)
    return network.change(link, [](Wire& wire) { wire.has_carrier = !wire.has_carrier; });
  if (kind > 6) return network.set_cost(link, end, random.between(0, 20) * cost_unit);
  network[end].kill();
  network[end].start();
}

TEST(Routes, AreTheCheapestAndSurviveAnyOneLinkBeforeAnyMessage) {
  std::uint64_t broken = 0;
  for (const std::uint64_t seed : seeds(500)) {
    Random random(seed);
    const Topology topology = random_graph(random, 14, Costs::uneven);
    SCOPED_TRACE(replay(seed) + notation(topology));
    SimulatedNetwork network(topology, seed, {.routes_all = true});
    ASSERT_TRUE(settle(network));
    ASSERT_EQ(count_wrong_routes(network), 0);
    const Coverage coverage = cover_link_failures(network);
    ASSERT_EQ(coverage.delivered, coverage.broken);
    broken += coverage.broken;
  }
  EXPECT_GT(broken, 0);
}

TEST(Routes, NeverLoopAndAlwaysConvergeUnderFaults) {
  for (const std::uint64_t seed : seeds(1000)) {
    Random random(seed);
    const Topology topology = random_graph(random, 12, Costs::uneven);
    if (topology.link_count() == 0) continue;
    SCOPED_TRACE(replay(seed) + notation(topology));
    SimulatedNetwork network(topology, seed, {.routes_all = true});
    int found_loops = 0;
    network.world().on_change = [&] { found_loops += has_loop(network) ? 1 : 0; };
    for (int fault = random.between(1, 16); fault > 0; --fault) {
      network.run_for(Duration(random.below(random.chance(0.3) ? 300'000 : 20'000)));
      disturb(network, random);
    }
    ASSERT_TRUE(settle(network));
    ASSERT_EQ(found_loops, 0);
    ASSERT_EQ(count_wrong_routes(network), 0);
    const Coverage coverage = cover_link_failures(network);
    ASSERT_EQ(coverage.delivered, coverage.broken);
  }
}

TEST(Routes, DeliverAtEveryMomentWhileTheyRecoverFromAFailureOnARing) {
  const Topology topology = graph("a-b b-c c-d d-e e-f f-g g-a");
  for (const std::uint64_t seed : seeds(40)) {
    SimulatedNetwork network(topology, seed, {.routes_all = true});
    ASSERT_TRUE(settle(network));
    int lost = 0;
    network.world().on_change = [&] { lost += count_lost(network); };
    for (const bool is_up : {false, true}) {
      network.set_link(seed % topology.link_count(), is_up);
      ASSERT_TRUE(settle(network));
    }
    ASSERT_EQ(lost, 0) << replay(seed);
  }
}

TEST(Routes, OutlastAPlannedRestartButNotACrash) {
  const Topology topology = generate_barabasi_albert(20, 2, {.seed = 1, .costs = {1, 100}});
  for (const bool is_planned : {true, false}) {
    SimulatedNetwork network(topology, 1, {.routes_all = true});
    ASSERT_TRUE(settle(network));
    int lost = 0;
    network.world().on_change = [&] { lost += count_lost(network); };
    for (NodeIndex node = 0; node < topology.node_count(); ++node) {
      is_planned ? network[node].leave() : network[node].kill();
      network[node].start();
      ASSERT_TRUE(settle(network));
    }
    EXPECT_EQ(lost == 0, is_planned) << lost;
    EXPECT_EQ(count_wrong_routes(network), 0);
  }
}

TEST(Routes, AreQuietOnceSettled) {
  const Topology topology = generate_grid(4, 4, {.seed = 1, .costs = {1, 100}});
  SimulatedNetwork network(topology, 1, {.routes_all = true});
  ASSERT_TRUE(settle(network));
  const std::uint64_t sent = count_updates(network);
  network.run_for(1h);
  EXPECT_GT(sent, 0);
  EXPECT_EQ(count_updates(network), sent);
}

}  // namespace
}  // namespace menger::test
