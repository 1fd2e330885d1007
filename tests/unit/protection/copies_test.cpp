#include "menger/protection/copies.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <iterator>
#include <sstream>

#include "support/notation.hpp"
#include "support/oracle.hpp"
#include "support/random_graph.hpp"
#include "virtual_lab.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// How many copies of a packet the kernels would bring to the other end.
std::size_t copies_arriving(const Topology& topology, VirtualLab& lab, std::string_view from,
                            std::string_view to) {
  const auto& routes = lab.node(from).kernel.routes;
  std::size_t count = 0;
  for (std::size_t path = 0; !routes.empty() && path < routes[0].labels.size(); ++path) {
    NodeIndex at = topology.node(from);
    std::optional<LinkHandle> link = routes[0].out[path];
    for (std::uint32_t crossed = 1; link && lab.is_up(*link) && !lab.blocks_copies.contains(*link);
         ++crossed) {
      at = topology.link(*link).other(at);
      const auto& hops = lab.node(topology.name(at)).kernel.copy_hops;
      const auto hop = std::ranges::find(hops, routes[0].labels[path], &CopyHop::label);
      if (hop == hops.end() || hop->in != *link || hop->links_crossed != crossed) break;
      link = hop->out;
    }
    if (!link && topology.name(at) == to) ++count;
  }
  return count;
}

TEST(Copies, OneAlwaysArrivesThroughAnySingleFailureAndItsRepair) {
  std::size_t failures = 0;
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    SCOPED_TRACE(replay(seed) + notation(topology));
    if (topology.directed() || optimum(topology, "s", "t", Disjoint::link, 2).count < 2) continue;
    VirtualLab lab(topology, seed);
    const auto fewest = [&] {
      return std::min(copies_arriving(topology, lab, "s", "t"),
                      copies_arriving(topology, lab, "t", "s"));
    };
    lab.node("s").protector.protect({.from = "s", .to = "t", .policy = Policy::duplicate}, true);
    lab.run_for(2s);
    lab.on_program = [&] { ASSERT_GE(fewest(), 1); };
    for (int round = 0; round < 8; ++round, ++failures) {
      ASSERT_EQ(fewest(), 2);
      const LinkIndex link = random.below(topology.link_count());
      lab.set_link(link, false);
      lab.run_for(Duration(1 << random.between(8, 20)));
      lab.set_link(link, true);
      lab.run_for(3s);
    }
    lab.on_program = {};
    lab.node("s").protector.unprotect("t", lab.now());
    lab.run_for(3s);
    for (NodeIndex node = 0; node < topology.node_count(); ++node)
      ASSERT_EQ(lab.node(topology.name(node)).kernel, Forwarding{});
  }
  EXPECT_GT(failures, seeds(200).size());
}

TEST(Copies, TakeALossyLinkRatherThanGoWithoutAndLeaveItForACleanOne) {
  const Topology topology = graph("s-a a-t s-b:2 b-t s-c:3 c-t");
  VirtualLab lab(topology, 1);
  lab.set_link(4, false);
  lab.set_condition(topology.link_id(1), {.is_degraded = true});
  lab.node("s").protector.protect({.from = "s", .to = "t", .policy = Policy::duplicate}, true);
  lab.run_for(200s);
  EXPECT_EQ(lab.node("s").kernel.routes.at(0).out, (std::vector<LinkHandle>{0, 2}));
  EXPECT_EQ(lab.node("s").events.size(), 1);
  lab.set_link(4, true);
  lab.run_for(200s);
  EXPECT_EQ(lab.node("s").kernel.routes.at(0).out, (std::vector<LinkHandle>{2, 4}));
  EXPECT_EQ(lab.node("s").events.size(), 2);
}

TEST(Copies, NeverGiveUpACleanPathForDrainedOnes) {
  const Topology topology = graph("s-a a-t s-b b-t s-c:3 c-t");
  VirtualLab lab(topology, 1);
  lab.node("s").protector.protect({.from = "s", .to = "t", .policy = Policy::duplicate}, true);
  lab.run_for(2s);
  for (const LinkIndex link : {1, 3})
    lab.set_condition(topology.link_id(link), {.is_drained = true});
  lab.run_for(5s);
  lab.on_program = [&] {
    ASSERT_EQ(lab.node("s").kernel.routes.at(0).out, std::vector<LinkHandle>{4});
  };
  lab.run_for(300s);
}

TEST(Copies, OneArrivesIfALinkFailsAtAnyMomentOfAReplacement) {
  const Topology topology = graph("s-a:2 a-t s-b:3 b-t s-c c-d d-e:0 e-t:0");
  for (const std::uint64_t seed : seeds(40)) {
    SCOPED_TRACE(replay(seed));
    VirtualLab lab(topology, seed);
    lab.set_link(5, false);
    lab.node("s").protector.protect({.from = "s", .to = "t", .policy = Policy::duplicate}, true);
    lab.run_for(2s);
    lab.on_program = [&] { ASSERT_GE(copies_arriving(topology, lab, "t", "s"), 1); };
    lab.set_link(5, true);
    while (lab.node("t").kernel.routes.at(0).out.front() != 7) lab.run_for(100us);
    lab.set_link(5, false);
    lab.run_for(10s);
    ASSERT_EQ(copies_arriving(topology, lab, "t", "s"), 2);
  }
}

TEST(Copies, GoRoundAnyLinkThatBlocksThemAndReturnWhenItStops) {
  std::size_t blocks = 0;
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    SCOPED_TRACE(replay(seed) + notation(topology));
    if (topology.directed() || optimum(topology, "s", "t", Disjoint::link, 2).count < 2) continue;
    VirtualLab lab(topology, seed);
    lab.node("s").protector.protect({.from = "s", .to = "t", .policy = Policy::duplicate}, true);
    lab.run_for(2s);
    const std::vector<LinkHandle> first = lab.node("s").kernel.routes.at(0).out;
    const LinkIndex blocked = first[random.below(first.size())];
    lab.blocks_copies = {blocked};
    lab.on_program = [&] { ASSERT_GE(copies_arriving(topology, lab, "s", "t"), 1); };
    lab.run_for(10s);
    std::istringstream links(notation(topology));
    std::vector<std::string> rest(std::istream_iterator<std::string>(links), {});
    rest.erase(rest.begin() + blocked);
    const std::size_t possible =
        optimum(graph(fmt::format("{}", fmt::join(rest, " "))), "s", "t", Disjoint::link, 2).count;
    ASSERT_EQ(copies_arriving(topology, lab, "s", "t"), possible);
    ASSERT_EQ(lab.node("s").kernel.routes.at(0).out.size(), possible);
    lab.blocks_copies.clear();
    lab.run_for(5s);
    ASSERT_EQ(copies_arriving(topology, lab, "s", "t"), 2);
    ++blocks;
  }
  EXPECT_GT(blocks, seeds(200).size() / 8);
}

TEST(Copies, LeaveNoRouteWhileEveryPathBlocksThem) {
  const Topology topology = graph("s-a a-t s-b b-t");
  VirtualLab lab(topology, 1);
  lab.node("s").protector.protect({.from = "s", .to = "t", .policy = Policy::duplicate}, true);
  lab.run_for(2s);
  lab.blocks_copies = {1, 2};
  lab.run_for(1500ms);
  lab.on_program = [&] {
    ASSERT_TRUE(lab.node("s").kernel.routes.empty() && lab.node("t").kernel.routes.empty());
  };
  lab.run_for(100s);
  EXPECT_FALSE(lab.node("s").protector.statuses().at(0).is_up());
  lab.on_program = {};
  lab.blocks_copies.clear();
  lab.run_for(1s);
  EXPECT_EQ(copies_arriving(topology, lab, "s", "t"), 2);
}

TEST(CopyLedger, GivesUpOnlyOnAPathThatGoesOnLosingWhatIsSent) {
  CopyLedger idle;
  CopyLedger busy;
  for (std::uint64_t round = 1; round <= 8; ++round) {
    EXPECT_EQ(busy.is_hopeless(), round > 5);
    idle.note_far({{.sent = 10}});
    idle.note_own({});
    busy.note_far({{.sent = 10 * round}});
    busy.note_own({});
  }
  EXPECT_TRUE(idle.is_stalled() && !idle.is_hopeless());
  busy.note_own({.first = 1});
  EXPECT_FALSE(busy.is_hopeless());
}

TEST(CopyLedger, MissesNoCopyThatIsStillUnderWay) {
  CopyLedger ledger;
  ledger.note_far({{.sent = 100}});
  ledger.note_own({.first = 10});
  EXPECT_EQ(ledger.copies().back, (CopyCounts{100, 10, 0, 0}));
  ledger.note_own({.first = 60, .discarded = 20, .missing = 2});
  EXPECT_EQ(ledger.copies().back.missing, 20);
  EXPECT_FALSE(ledger.is_stalled());
  EXPECT_TRUE(ledger.note_own({.first = 60, .discarded = 20, .missing = 2}));
  EXPECT_TRUE(ledger.is_stalled());
  EXPECT_FALSE(ledger.note_own({.first = 60, .discarded = 20, .missing = 2}));
}

}  // namespace
}  // namespace menger::test
