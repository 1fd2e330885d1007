// Links that lack a family, share an interface or differ in MTU, and what a node's kernel refuses.

#include <gtest/gtest.h>

#include "menger/links/end_report.hpp"
#include "protection_lab.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

constexpr Families dual{Family::ipv4, Family::ipv6};
const Ways via_b{{"s-b", "b-t"}};
const Ways via_c{{"s-c", "c-t"}};
const Ways via_d{{"s-d", "d-t"}};

/// Someone else's, where a protection's would go.
void set_foreign_route(ProtectionLab& lab, std::string_view node, std::string_view to,
                       bool is_there) {
  const RouteKey key{main_table, ProtectionLab::prefix_of(lab.topology().node(to)),
                     KernelMarks{}.metric};
  lab[node].kernel.routes.erase(key);
  if (is_there) lab[node].kernel.put({key, 4, {{{99, Plug{}.address(Family::ipv4)}}}});
  lab[node].inspect_soon({.routes = {key}});
}

TEST(Conditions, APathWithoutAFamilyCarriesTheOtherAndBlocksNoOne) {
  const Topology topology = graph("s-b b-t s-c:2 c-t s-d:3 d-t");
  ProtectionLab lab(topology, 1, {.is_dual_stack = true});
  lab.drop("d-t", {Family::ipv6});
  lab["s"].protector().try_out({.from = "s", .to = "t", .count = 2});
  lab.run_for(1s);
  lab.set_link(0, false);
  lab.run_for(1s);
  EXPECT_EQ(lab.status().problem, "link 'd-t' carries no IPv6: at 't': it is switched off");
  EXPECT_TRUE(lab.status().is_up());

  lab.set_link(2, false);
  lab.run_for(1s);
  EXPECT_EQ(lab.ways("s", "t"), via_d);
  EXPECT_EQ(lab.ways("s", "t", Family::ipv6), Ways{});
  EXPECT_EQ(lab.ways("t", "s", Family::ipv6), Ways{});
  EXPECT_FALSE(lab.status().is_up());

  lab.set_link(0, true);
  lab.run_for(2500ms);
  EXPECT_EQ(lab.ways("s", "t", Family::ipv6), via_b);
  EXPECT_TRUE(lab.status().is_up());
}

TEST(Conditions, WholePathsArePreferredToCheaperOnes) {
  const Topology topology = graph("s-d d-t s-b:2 b-t s-c:3 c-t");
  ProtectionLab lab(topology, 1, {.is_dual_stack = true});
  lab.drop("d-t", {Family::ipv6});
  lab.run_for(10ms);
  lab.try_out({.from = "s", .to = "t", .count = 2}, 10s);
  EXPECT_EQ(lab.ways("s", "t"), via_b);
  EXPECT_EQ(lab.status().paths.size(), 2);
  EXPECT_EQ(lab.status().problem, "");
  EXPECT_EQ(lab["s"].events.size(), 1);
}

TEST(Conditions, EachFamilyGetsAPathOfItsOwnWhereNoneCarriesBoth) {
  const Topology topology = graph("s-b b-t s-c:2 c-t s-d:3 d-t");
  ProtectionLab lab(topology, 1, {.is_dual_stack = true});
  for (const char* link : {"b-t", "c-t"}) lab.drop(link, {Family::ipv6});
  lab.drop("d-t", {Family::ipv4});
  lab["s"].protector().try_out({.from = "s", .to = "t", .count = 2});
  lab.run_for(10s);
  EXPECT_EQ(lab.ways("s", "t"), via_b);
  EXPECT_EQ(lab.ways("s", "t", Family::ipv6), via_d);
  EXPECT_EQ(lab["s"].events.size(), 1);
}

TEST(Conditions, AFamilyWhoseRouteIsTakenGivesWayToTheOtherForGood) {
  const Topology topology = graph("s-b b-t s-c:2 c-t");
  ProtectionLab lab(topology, 1, {.is_dual_stack = true});
  lab.drop("b-t", {Family::ipv6});
  lab.drop("c-t", {Family::ipv4});
  set_foreign_route(lab, "t", "s", true);
  lab.want({.from = "s", .to = "t", .count = 1});
  lab.run_for(5s);
  const std::size_t events = lab["s"].events.size();
  lab.run_for(10s);
  EXPECT_EQ(lab.ways("s", "t", Family::ipv6), via_c);
  EXPECT_EQ(lab["s"].events.size(), events);
}

TEST(Conditions, AFamilyMovesAloneAndReturnsWhenMended) {
  const Topology topology = graph("s-b b-t s-c:2 c-t");
  ProtectionLab lab(topology, 1, {.is_dual_stack = true});
  lab["s"].protector().try_out({"s", "t"});
  lab.run_for(1s);
  lab.world().on_change = [&] { ASSERT_EQ(lab.ways("s", "t"), via_b); };
  lab.drop("b-t", {Family::ipv6});
  lab.run_for(20ms);
  EXPECT_EQ(lab.ways("s", "t", Family::ipv6), via_c);
  EXPECT_EQ(lab.ways("t", "s", Family::ipv6), (Ways{{"c-t", "s-c"}}));
  EXPECT_EQ(lab["s"].events.at(1).change, ProtectionChange::failover);
  lab.run_for(5s);
  lab.change(lab.link("b-t"), [](Wire& wire) {
    wire.mtu = 1400;
    wire.dropped = {};
  });
  lab.run_for(20ms);
  EXPECT_EQ(lab.ways("s", "t", Family::ipv6), via_b);
  EXPECT_EQ(lab.status().paths.at(0).mtu, 1400);
  EXPECT_EQ(lab.status().paths.at(1).mtu, 1500);
  EXPECT_EQ(lab["s"].kernel.routes.begin()->second.route.mtu, 1400);
}

TEST(Conditions, APathThatIsRefusedOnlyAsItIsInstalledIsLeftOutAndTriedLater) {
  const Topology topology = graph("s-d d-t s-b:2 b-t s-c:3 c-t");
  ProtectionLab lab(topology, 1);
  lab["d"].kernel.refuses_rules = true;
  lab["s"].protector().try_out({"s", "t"});
  lab.run_for(1s);
  EXPECT_EQ(lab["s"].verdicts, std::vector<std::string>{"done"});
  EXPECT_EQ(lab.ways("s", "t"), via_b);
  EXPECT_EQ(lab.status().paths.size(), 2);
  EXPECT_TRUE(lab.status().problem.starts_with("at 'd': the kernel would not add the rule"));
  lab.world().on_change = [&] { ASSERT_EQ(lab.ways("s", "t"), via_b); };
  lab.run_for(70s);
  lab.world().on_change = nullptr;
  lab["d"].kernel.refuses_rules = false;
  lab.run_for(35s);
  EXPECT_EQ(lab.ways("s", "t"), via_d);
  EXPECT_EQ(lab.status().problem, "");
}

TEST(Conditions, SomeoneElsesRouteAtEitherEndIsReportedAndCostsOnlyItsFamily) {
  const Topology topology = graph("s-b b-t s-c:2 c-t");
  for (const auto& [end, far] : {std::pair{"s", "t"}, std::pair{"t", "s"}}) {
    ProtectionLab lab(topology, 1, {.is_dual_stack = true});
    set_foreign_route(lab, end, far, true);
    lab["s"].protector().try_out({"s", "t"});
    lab.run_for(1s);
    EXPECT_TRUE(lab["s"].verdicts.at(0).starts_with(std::string("at '") + end + "': the kernel"));
    lab["s"].protector().remove("t");
    lab.run_for(1s);
    EXPECT_EQ(lab.count_entries(), 0);

    lab.want({"s", "t"});
    lab.run_for(1s);
    lab.set_link(0, false);
    lab.run_for(1s);
    EXPECT_EQ(lab.ways("s", "t", Family::ipv6), via_c);
    EXPECT_EQ(lab.status().paths.at(0).families, Families{Family::ipv6});
    set_foreign_route(lab, end, far, false);
    lab.run_for(10ms);
    EXPECT_EQ(lab.status().paths.at(0).families, dual);
    EXPECT_EQ(lab.status().problem, "");
  }
}

TEST(Conditions, PathsThatANodeCouldNotTellApartAreNotChosen) {
  // Of m's two links on one interface, only that from a can be done without.
  const Topology topology = graph("s-a a-m s-b b-m m-c c-t m-d d-t a-c:9");
  for (const std::uint64_t seed : seeds(20)) {
    ProtectionLab lab(topology, seed, {.starts = false});
    for (const char* link : {"a-m", "b-m"}) lab.world().wires[lab.link(link)].interfaces[1] = 7;
    lab.start();
    lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::spread});
    lab.run_for(5s);
    EXPECT_EQ(lab.ways("s", "t"), (Ways{{"s-a", "a-c", "c-t"}, {"s-b", "b-m", "m-d", "d-t"}}));
    EXPECT_EQ(lab["s"].events.size(), 1);
  }
}

/// A family arrives, both ways and over exactly the active paths, if and only if the source says
/// so.
void expect_true_status(ProtectionLab& lab) {
  const ProtectionStatus status = lab.status();
  for (const Family family : both_families) {
    Ways there;
    Ways back;
    for (const ProtectedPath& each : status.paths) {
      if (!each.active || !each.families.contains(family)) continue;
      if (!there.empty() && status.protection.policy == Policy::failover) break;
      there.insert(each.path.links);
      back.emplace(each.path.links.rbegin(), each.path.links.rend());
    }
    ASSERT_EQ(lab.ways("s", "t", family), there);
    ASSERT_EQ(lab.ways("t", "s", family), back);
  }
  ASSERT_TRUE(status.is_up() || !status.problem.empty());
}

TEST(Conditions, AfterAnyChangesTheStatusIsTrueAndStaysStill) {
  for (const std::uint64_t seed : seeds(150)) {
    Random random(seed);
    const Topology topology = random_graph(random, 8);
    if (topology.link_count() == 0) continue;
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed, {.is_dual_stack = true, .starts = false});
    for (Wire& wire : lab.world().wires) {
      if (random.chance(0.7)) wire.interfaces[1] = random.between(7U, 8U);
    }
    lab.start();
    const Policy policy = random.chance(0.5) ? Policy::failover : Policy::spread;
    lab.want({"s", "t", Disjoint::link, random.below(3U), policy});
    for (int i = 0; i < 20; ++i) {
      lab.run_for(Duration(1 << random.between(8, 20)));
      const LinkIndex link = random.below(topology.link_count());
      const auto impair = [&](Wire& wire) {
        wire.mtu = random.between(1280U, 1500U);
        wire.dropped = random.chance(0.5) ? Families{both_families[random.below(2U)]} : Families{};
      };
      random.chance(0.3) ? lab.set_link(link, random.chance(0.7)) : lab.change(link, impair);
    }
    lab.run_for(45s);
    ASSERT_NO_FATAL_FAILURE(expect_true_status(lab));
    const std::size_t events = lab["s"].events.size();
    lab.run_for(10s);
    ASSERT_EQ(lab["s"].events.size(), events) << lab["s"].events.back().cause;
  }
}

bool delivers_error(const ProtectionLab& lab, std::string_view from, std::string_view to) {
  const NodeIndex target = lab.topology().node(to);
  const Datagram error{Plug{}.address(Family::ipv4), ProtectionLab::prefix_of(target), true};
  return lab.trace(lab.topology().node(from), error).front().arrival == target;
}

TEST(Conditions, ErrorsOfEveryTransitNodeReachBothEndsOfEveryProtection) {
  std::size_t checked = 0;
  for (const std::uint64_t seed : seeds(60)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed);
    std::vector<std::string> sources;
    for (NodeIndex node = 0; node < topology.node_count(); ++node) {
      const std::string name(topology.name(node));
      if (name == "t" || random.chance(0.5)) continue;
      lab.want({name, "t"});
      sources.push_back(name);
    }
    lab.run_for(1s);
    for (const std::string& source : sources) {
      for (const ProtectedPath& each : lab.status(source).paths) {
        for (const std::string& node : each.path.nodes) {
          ASSERT_TRUE(delivers_error(lab, node, source) && delivers_error(lab, node, "t")) << node;
          ++checked;
        }
      }
    }
  }
  EXPECT_GT(checked, 100);
}

TEST(EndReport, BothEndsComeToTheSameVerdict) {
  const EndReport::Side four{parse_prefix("10.0.0.1")};
  const EndReport::Side six{parse_prefix("fe80::1")};
  const Problem any(Code::text, "it is broken");
  const auto judge = [](const EndReport& a, const EndReport& b) {
    LinkVerdict at_a = judge_link("a", {"b", "l"}, a, b);
    const LinkVerdict at_b = judge_link("b", {"a", "l"}, b, a);
    EXPECT_EQ(at_a.problem, at_b.problem);
    EXPECT_EQ(at_a.condition.mtu, at_b.condition.mtu);
    EXPECT_EQ(at_a.condition.families(), at_b.condition.families());
    return at_a;
  };
  const LinkVerdict plain = judge({{}, {four}, 1500}, {{}, {four}, 1400});
  EXPECT_FALSE(plain.problem);
  EXPECT_EQ(plain.condition.mtu, 1400);
  EXPECT_EQ(plain.condition.families(), Families{Family::ipv4});
  const LinkVerdict uneven = judge({{}, {four, six}}, {{}, {four}});
  EXPECT_EQ(describe(uneven.problem), "at 'b': the link has no IPv6 address among its 'next_hops'");
  const LinkVerdict strict = judge({{}, {four, six}}, {{}, {{four.next_hop, any}, six}});
  EXPECT_EQ(strict.condition.families(), Families{Family::ipv6});
  EXPECT_TRUE(judge({any, {four}}, {{}, {four}}).condition.families().empty());
}

}  // namespace
}  // namespace menger::test
