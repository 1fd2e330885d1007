#include <gtest/gtest.h>

#include <algorithm>

#include "protection_lab.hpp"
#include "simulator/network_judge.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

const Protection s_to_t{"s", "t"};

/// The reported paths are the best there are, and the kernels hold those and nothing else.
void expect_settled(ProtectionLab& lab) {
  ASSERT_EQ(judge_protection(lab, lab.status()), "");
  ASSERT_EQ(find_leftover(lab), "");
}

Protection random_protection(Random& random) {
  return {"s", "t", random.chance(0.5) ? Disjoint::link : Disjoint::node, random.below(4U),
          random.chance(0.5) ? Policy::failover : Policy::spread};
}

TEST(Protector, AfterAnyFaultsTheKernelsHoldTheBestPathsAndThenNothing) {
  for (const std::uint64_t seed : seeds(150)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    if (topology.link_count() == 0) continue;
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed);
    lab.want(random_protection(random));
    for (int i = 0; i < 25; ++i) {
      lab.run_for(Duration(1 << random.between(8, 20)));
      lab.set_link(random.below(topology.link_count()), random.chance(0.6));
    }
    lab.run_for(35s);
    ASSERT_NO_FATAL_FAILURE(expect_settled(lab));
    lab["s"].protector().remove("t");
    lab.run_for(500ms);
    ASSERT_EQ(lab["s"].verdicts, std::vector<std::string>{"done"});
    ASSERT_EQ(lab.count_entries(), 0);
  }
}

TEST(Protector, MovingToBetterPathsNeverLosesOrLoopsAPacket) {
  std::size_t moves = 0;
  for (const std::uint64_t seed : seeds(300)) {
    Random random(seed);
    const Topology topology = random_graph(random, 10);
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed);
    for (LinkIndex link = 0; link < topology.link_count(); ++link)
      lab.set_link(link, random.chance(0.6));
    lab.want(random_protection(random));
    lab.run_for(1s);
    if (lab.ways("s", "t").empty()) continue;

    lab.world().on_change = [&] { ASSERT_TRUE(lab.is_connected()); };
    for (LinkIndex link = 0; link < topology.link_count(); ++link) {
      if (lab.wire(link).has_carrier) continue;
      lab.set_link(link, true);
      lab.run_for(1500ms);
    }
    lab.run_for(5s);
    ASSERT_NO_FATAL_FAILURE(expect_settled(lab));
    moves += lab["s"].events.size() - 1;
  }
  EXPECT_GT(moves, seeds(300).size() / 4);
}

TEST(Protector, FollowsChangesOfCostWithoutLosingAPacket) {
  std::size_t moves = 0;
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    const Topology topology = random_graph(random, 10, Costs::uneven);
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed);
    lab.want(random_protection(random));
    lab.run_for(2s);
    if (lab.ways("s", "t").empty()) continue;

    lab.world().on_change = [&] { ASSERT_TRUE(lab.is_connected()); };
    for (int change = 0; change < 8; ++change) {
      const LinkIndex link = random.below(topology.link_count());
      const Link& ends = topology.link(link);
      if (ends.one_way) continue;
      lab.set_cost(link, random.chance(0.5) ? ends.from : ends.to,
                   random.below<Cost>(300) * cost_unit);
      lab.run_for(Duration(1 << random.between(8, 21)));
    }
    lab.run_for(2s);
    ASSERT_NO_FATAL_FAILURE(expect_settled(lab));
    const auto cost_of = [](const ProtectedPath& each) { return each.path.cost; };
    ASSERT_TRUE(std::ranges::is_sorted(lab.status().paths, {}, cost_of));
    moves += lab["s"].events.size() - 1;
  }
  EXPECT_GT(moves, seeds(200).size() / 8);
}

TEST(Protector, BothEndsSwitchWithoutASearchAndWaitBeforeTheyReturn) {
  const Topology topology = graph("s-a a-b b-t s-c:5 c-t");
  ProtectionLab lab(topology, 1);
  Machine& source = lab["s"];
  source.protector().try_out(s_to_t);
  lab.run_for(500ms);
  ASSERT_EQ(source.verdicts, std::vector<std::string>{"done"});
  const Ways backup{{"s-c", "c-t"}};

  const auto searches = lab.count_searches();
  lab.set_link(1, false);
  lab.run_for(4ms);
  EXPECT_EQ(lab.ways("s", "t"), backup);
  EXPECT_EQ(lab.ways("t", "s"), (Ways{{"c-t", "s-c"}}));
  EXPECT_EQ(lab.count_searches(), searches);
  EXPECT_EQ(source.events.back().change, ProtectionChange::failover);
  EXPECT_EQ(source.events.back().cause,
            "link 'a-b' between 'a' and 'b' went down: it lost its carrier");

  // Three failures in a row make the wait 8 s.
  for (const bool up : {true, false, true, false, true}) lab.set_link(1, up);
  lab.run_for(7900ms);
  EXPECT_EQ(lab.ways("s", "t"), backup);
  lab.run_for(2500ms);
  EXPECT_EQ(lab.ways("s", "t"), (Ways{{"s-a", "a-b", "b-t"}}));
}

TEST(Protector, WithNoPathItSaysSoAndTakesALinkAsSoonAsOneReturns) {
  const Topology topology = graph("s-a a-t");
  ProtectionLab lab(topology, 1);
  lab["s"].protector().try_out(s_to_t);
  lab.run_for(500ms);
  lab.set_link(1, false);
  lab.run_for(5s);
  EXPECT_EQ(lab["s"].events.back().change, ProtectionChange::no_path);
  EXPECT_EQ(lab.count_entries(), 0);
  lab.set_link(1, true);
  lab.run_for(500ms);
  EXPECT_EQ(lab.ways("s", "t"), (Ways{{"s-a", "a-t"}}));
  EXPECT_EQ(lab["s"].events.back().cause, "a path that had failed is back");
}

/// What a protection of `from` to `to` comes to, after `prepare`; it must install nothing.
std::string refusal(const std::string& from, const std::string& to,
                    const std::function<void(ProtectionLab&)>& prepare) {
  const Topology topology = graph("s-a a-t a-u u>x");
  ProtectionLab lab(topology, 1);
  prepare(lab);
  lab.run_for(500ms);
  const std::size_t before = lab.count_entries();
  lab[from].protector().try_out({from, to});
  lab.run_for(500ms);
  EXPECT_EQ(lab.count_entries(), before);
  return lab[from].verdicts.at(0);
}

void own(ProtectionLab& lab, const char* node, const char* prefix) {
  lab.set_prefixes(node, {parse_prefix(prefix)});
}

TEST(Protector, RefusalsNameTheCauseAndLeaveNothing) {
  EXPECT_EQ(refusal("s", "t", [](ProtectionLab& lab) { lab.set_prefixes("t", {}); }),
            "'t' has no prefixes in its configuration");
  EXPECT_EQ(refusal("s", "t", [](ProtectionLab& lab) { own(lab, "t", "10.0.0.0/24"); }),
            "'s' and 't' have the same prefixes, so no traffic goes between them");
  EXPECT_EQ(refusal("s", "t", [](ProtectionLab& lab) { own(lab, "t", "fd00::/64"); }),
            "'s' and 't' have no prefixes of the same IP version");
  EXPECT_EQ(refusal("s", "t", [](ProtectionLab& lab) { lab["a"].kernel.refuses_rules = true; }),
            "at 'a': the kernel would not add the rule for 10.0.0.0/24: Operation not supported");
  EXPECT_EQ(refusal("s", "x", [](ProtectionLab&) {}),
            "no path from 's' to 'x' over two-way links between nodes that forward");
  EXPECT_EQ(
      refusal("t", "s", [](ProtectionLab& lab) { lab.want({.from = "s", .to = "t", .count = 1}); }),
      "the protection from 's' to 't' already covers both directions, on other terms; change "
      "them there");
}

TEST(Protector, HopsExpireUnlessRefreshed) {
  const Topology topology = graph("s-a a-t");
  ProtectionLab lab(topology, 1);
  lab.want(s_to_t);
  lab.run_for(hop_lifetime + 1s);
  const auto hops = [&] { return lab["a"].forwarder().protections().hop_count(); };
  EXPECT_EQ(hops(), 1);
  const Terms terms{Policy::failover, 1, {parse_prefix("::1")}, {parse_prefix("::2")}};
  lab["a"].protector().hear(0,
                            Signal{{"x", "t", 1}, sig::Install{terms}, {"x-s", "s-a", "a-t"}, 1});
  lab.run_for(hop_lifetime - 1s);
  EXPECT_EQ(hops(), 2);
  lab.run_for(2s);
  EXPECT_EQ(hops(), 1);
}

TEST(Prefix, IsReadStrictly) {
  EXPECT_EQ(to_string(parse_prefix("fd00:0::1")), "fd00::1/128");
  EXPECT_TRUE(parse_prefix("10.0.0.0/9").overlaps(parse_prefix("10.127.0.1")));
  EXPECT_FALSE(parse_prefix("10.0.0.0/9").overlaps(parse_prefix("10.128.0.1")));
  EXPECT_FALSE(parse_prefix("0.0.0.0/0").overlaps(parse_prefix("::/0")));
  for (const char* text :
       {"", "10.0.0", "10.0.0.1/24", "10.0.0.0/33", "10.0.0.0/", "::/-1", "host"})
    EXPECT_THROW(parse_prefix(text), Error) << text;
}

}  // namespace
}  // namespace menger::test
