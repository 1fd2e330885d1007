// Changing a protection that stands, and asking for it at both ends.

#include <gtest/gtest.h>

#include "protection_lab.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

const Topology& two_ways() {
  static const Topology topology = graph("s-b b-t s-c:2 c-t");
  return topology;
}

TEST(Changes, NewTermsLoseNoPacket) {
  for (const std::uint64_t seed : seeds(100)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed);
    lab.want({"s", "t"});
    lab.run_for(1s);
    if (!lab.is_connected()) continue;
    lab.world().on_change = [&] { ASSERT_TRUE(lab.is_connected()); };
    Protection wanted;
    for (int change = 0; change < 6; ++change) {
      wanted = {"s", "t", random.chance(0.5) ? Disjoint::link : Disjoint::node, random.below(3U),
                random.chance(0.5) ? Policy::failover : Policy::spread};
      lab.want(wanted);
      lab.run_for(Duration(1 << random.between(10, 20)));
    }
    lab.run_for(1s);
    const ProtectionStatus status = lab.status();
    ASSERT_EQ(lab.ways("t", "s").size(), wanted.policy == Policy::spread ? status.paths.size() : 1);
    ASSERT_TRUE(wanted.count == 0 || status.paths.size() <= wanted.count);
  }
}

TEST(Changes, TermsThatAreRefusedLeaveTheOldOnes) {
  ProtectionLab lab(two_ways(), 1);
  Machine& source = lab["s"];
  source.protector().try_out({"s", "t"});
  lab.run_for(1s);
  lab.set_prefixes("t", {});
  lab.run_for(1s);
  source.protector().try_out({.from = "s", .to = "t", .count = 1});
  lab.run_for(1s);
  EXPECT_EQ(source.verdicts.at(1), "'t' has no prefixes in its configuration");
  lab.want({"s", "t"});
  lab.run_for(30s);
  EXPECT_EQ(lab.status().protection.count, 0);
  lab["t"].forwarding->protector.prefixes = {ProtectionLab::prefix_of(two_ways().node("t"))};
  EXPECT_TRUE(lab.is_connected()) << "the paths stand, though the daemon at t has not been told";
}

TEST(Changes, AWishThatIsTakenBackLeavesLaterOnesTheirVerdicts) {
  ProtectionLab lab(two_ways(), 1);
  ASSERT_EQ(lab.try_out({"s", "t"}), "done");
  const Protection single{.from = "s", .to = "t", .count = 1};
  ASSERT_EQ(lab.try_out(single, 1ms), "none");
  lab.want({"s", "t"});
  lab.run_for(1s);
  EXPECT_EQ(lab["s"].protector().try_out({"s", "t"}), 0);
  EXPECT_EQ(lab.try_out(single), "done");
}

TEST(Changes, NewPrefixesAtEitherEndLoseNoPacket) {
  ProtectionLab lab(two_ways(), 1);
  lab.try_out({"s", "t"});
  lab.world().on_change = [&] { ASSERT_TRUE(lab.is_connected()); };
  for (const char* end : {"s", "t"}) {
    EXPECT_FALSE(lab.is_connected(Family::ipv6));
    const NodeIndex node = two_ways().node(end);
    lab.set_prefixes(
        end, {ProtectionLab::prefix_of(node), ProtectionLab::prefix_of(node, Family::ipv6)});
    lab.run_for(500ms);
    EXPECT_EQ(lab["s"].events.back().cause, "its prefixes were changed");
  }
  EXPECT_TRUE(lab.is_connected(Family::ipv6));
}

TEST(Changes, BothEndsShareOneProtectionWhileEitherWantsIt) {
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    SCOPED_TRACE(replay(seed));
    ProtectionLab lab(two_ways(), seed);
    std::string first = "s";
    std::string second = "t";
    if (random.chance(0.5)) first.swap(second);
    lab[first].protector().try_out({first, second});
    lab.run_for(Duration(random.below(40'000)));
    lab[second].protector().try_out({second, first});
    lab.run_for(1s);
    for (const std::string& end : {first, second}) {
      ASSERT_EQ(lab[end].verdicts, std::vector<std::string>{"done"});
      const ProtectionStatus status = lab[end].protector().statuses().at(0);
      ASSERT_TRUE(status.is_up());
      ASSERT_EQ(status.paths.at(0).path.links, *lab.ways(end, status.protection.to).begin());
      ASSERT_EQ(lab[end].protector().shares().size(), 1);
    }
    ASSERT_EQ(lab["b"].protector().hop_count(), 1);

    lab.set_link(1, false);
    lab.run_for(10ms);
    for (const std::string& end : {first, second})
      ASSERT_EQ(lab[end].events.back().change, ProtectionChange::failover);
    lab.run_for(1s);
    if (random.chance(0.5)) first.swap(second);
    lab[first].protector().remove(second);
    lab.run_for(400ms);
    ASSERT_TRUE(lab.is_connected());
    ASSERT_EQ(lab[second].events.back().cause.find("prefixes"), std::string::npos);
    lab[second].protector().remove(first);
    lab.run_for(1s);
    ASSERT_EQ(lab.count_entries(), 0);
  }
}

}  // namespace
}  // namespace menger::test
