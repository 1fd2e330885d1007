// Planned restarts, and what may go wrong around them.

#include <gtest/gtest.h>

#include <algorithm>

#include "simulator/network_judge.hpp"
#include "simulator/route_judge.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// The short way from a to z is through b.
struct Ring {
  explicit Ring(std::uint64_t seed = 1, SimulationOptions options = {.routes_all = true})
      : network(topology, seed, options) {
    network.run_for(1s);
  }

  bool delivers(std::string_view from, std::string_view to, Family family = Family::ipv4) const {
    return network.delivers(topology.node(from), topology.node(to), family);
  }
  bool is_whole() const { return delivers("a", "z") && delivers("z", "a"); }
  void protect(Policy policy) {
    network["a"].protections = {{.from = "a", .to = "z", .policy = policy}};
    network["a"].protector().want(network["a"].protections.front());
    network.run_for(2s);
  }
  LinkForwarding status(std::string_view node, std::string_view link) const {
    const NodeStatus all = network[node].node().status();
    const auto has_id = [&](const LinkStatus& each) { return each.config.port.link == link; };
    return all.link_forwarding.at(std::ranges::find_if(all.links, has_id) - all.links.begin());
  }

  const Topology topology = graph("a-b b-z a-c c-d d-z");
  SimulatedNetwork network;
};

TEST(Restarts, ALinkThatFellSilentMeanwhileIsLeftSoonAfterTheDaemonIsBack) {
  for (const char* link : {"a-b", "b-z"}) {
    Ring ring;
    ring.network["b"].leave();
    ring.network.run_for(10ms);
    ring.network.change(ring.network.link(link), [](Wire& wire) { wire.is_silent = true; });
    ring.network["b"].start();
    EXPECT_FALSE(ring.is_whole());
    ring.network.run_for(1300ms);
    EXPECT_TRUE(ring.is_whole());
    EXPECT_EQ(ring.status(link[0] == 'a' ? "a" : "z", link).problem,
              "the neighbour is back from its restart, but not over this link");
    ring.network.world().on_change = [&] { ASSERT_TRUE(ring.is_whole()); };
    ring.network.run_for(20s);
    EXPECT_EQ(judge_network(ring.network), "");
  }
}

TEST(Restarts, ASuccessorWithoutForwardingIsRoutedRoundAtOnce) {
  Ring ring;
  ring.network["b"].leave();
  ring.network["b"].forwarding.reset();
  ring.network.run_for(10ms);
  ring.network["b"].start();
  EXPECT_FALSE(ring.is_whole());
  ring.network.run_for(200ms);
  EXPECT_EQ(judge_network(ring.network), "");
}

TEST(Restarts, PacketsForANodeThatDiedMeanwhileDoNotLoopForLong) {
  for (const bool is_silent : {false, true}) {
    Ring ring;
    SimulatedNetwork& network = ring.network;
    const auto loops = [&] { return network.trace(0, ring.topology.node("z")).front().loops; };
    network["b"].leave();
    network.run_for(10ms);
    network["z"].kill();
    for (const char* link : {"b-z", "d-z"}) {
      network.change(network.link(link), [&](Wire& wire) {
        wire.is_silent = true;
        wire.has_carrier = is_silent;
      });
    }
    network.run_for(1s);
    EXPECT_EQ(loops(), !is_silent);
    network["b"].start();
    network.run_for(100ms);
    EXPECT_FALSE(network.run_until(loops, 20s));
  }
}

// Its neighbours share an interface, so b has no backup, and needs a newer sequence number.
TEST(Restarts, AFailureElsewhereIsRoutedRoundWhileTheTargetOrANodeBeforeItIsAway) {
  const Topology topology = graph("b-a b-c a-c b-e c-e:3 e-d d-z");
  for (const char* away : {"d", "z"}) {
    SimulatedNetwork network(topology, 1, {.routes_all = true, .starts = false});
    for (const LinkIndex link : {0, 1, 2}) network.world().wires[link].interfaces = {7, 7};
    network.start();
    network.run_for(1s);
    network[away].leave();
    network.run_for(10ms);
    network.set_link(network.link("b-e"), false);
    EXPECT_FALSE(network.delivers(topology.node("b"), topology.node("z")));
    network.run_for(500ms);
    EXPECT_TRUE(network.delivers(topology.node("b"), topology.node("z")));
    network[away].start();
    network.run_for(20s);
    EXPECT_EQ(judge_routes(network), "");
  }
}

TEST(Restarts, NeverAnnounceAPrefixWhoseLanIsDown) {
  for (const auto& [end, goes_down_first] : {std::pair(&Machine::leave, true),
                                             {&Machine::leave, false},
                                             {&Machine::stop, true},
                                             {&Machine::kill, true}}) {
    Ring ring(1, {.routes_all = true, .is_dual_stack = true});
    Machine& z = ring.network["z"];
    z.sets_lan_down = true;
    z.is_lan_up = !goes_down_first;
    z.inspect_soon();
    ring.network.run_for(1s);
    (z.*end)();
    z.is_lan_up = false;
    z.start();
    ring.network.run_for(goes_down_first ? 0s : 1s);
    const auto has_route = [&] {
      return std::ranges::any_of(both_families, [&](Family family) {
        return !ring.network.trace(0, ring.topology.node("z"), family).front().links.empty();
      });
    };
    EXPECT_FALSE(ring.network.run_until(has_route, 15s));
    z.is_lan_up = true;
    z.inspect_soon();
    ring.network.run_for(1s);
    EXPECT_TRUE(ring.delivers("a", "z", Family::ipv6));
  }
}

// Each life's clock is drawn afresh, so half of them begin before the last.
TEST(Restarts, LoseNoProtectedPacketWhateverTheClockSays) {
  for (const std::uint64_t seed : seeds(30)) {
    SCOPED_TRACE(replay(seed));
    Ring ring(seed, {});
    ring.protect(static_cast<Policy>(seed % 3));
    ring.network.world().on_change = [&] { ASSERT_TRUE(ring.is_whole()); };
    for (const char* name : {"a", "b", "a", "z", "a"}) {
      ring.network[name].leave();
      ring.network.run_for(100ms);
      ring.network[name].start();
      ring.network.run_for(seed % 2 == 0 ? 2s : 15s);
    }
    ring.network.run_for(15s);
    ASSERT_EQ(judge_network(ring.network), "");
  }
}

/// Restarts the nodes as another release, in some order, and returns how often routes lost packets.
int upgrade(Ring& ring, Random& random, Duration longest_pause) {
  SimulatedNetwork& network = ring.network;
  int lost = 0;
  network.world().on_change = [&] {
    for (NodeIndex pair = 0; pair < 25; ++pair)
      lost += network.delivers(pair / 5, pair % 5) ? 0 : 1;
  };
  for (std::vector<NodeIndex> old{0, 1, 2, 3, 4}; !old.empty();) {
    network.run_for(Duration(random.between(longest_pause.count() / 8, longest_pause.count())));
    std::swap(old[random.below(old.size())], old.back());
    network[old.back()].leave();
    network.run_for(longest_pause / 20);
    ++network[old.back()].release;
    network[old.back()].start();
    old.pop_back();
  }
  network.run_for(5s);
  for (const ProtectionStatus& each : network["a"].protector().statuses())
    EXPECT_EQ(longest_pause < 10s ? judge_protection(network, each) : "", "");
  network.run_for(30s);
  network.world().on_change = {};
  EXPECT_EQ(judge_network(network), "");
  return lost;
}

TEST(Restarts, AnUpgradeWithinTheGraceTimeLosesNoPacketButASlowerOneDoes) {
  for (const std::uint64_t seed : seeds(60)) {
    SCOPED_TRACE(replay(seed));
    Random random(seed);
    Ring ring(seed, {.discovers = seed % 2 == 0, .routes_all = true});
    if (seed % 4 < 2) ring.protect(static_cast<Policy>(seed % 3));
    ASSERT_EQ(upgrade(ring, random, seed % 3 == 0 ? 100ms : 6500ms), 0);
  }
  Random random(1);
  Ring ring;
  EXPECT_GT(upgrade(ring, random, 100s), 0);
}

}  // namespace
}  // namespace menger::test
