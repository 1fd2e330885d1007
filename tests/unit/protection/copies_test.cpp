#include "menger/protection/copies.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <iterator>
#include <sstream>

#include "protection_lab.hpp"
#include "support/notation.hpp"
#include "support/oracle.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// How many copies of a packet the kernels would bring to the other end.
std::size_t copies_arriving(const ProtectionLab& lab, std::string_view from, std::string_view to) {
  const NodeIndex target = lab.topology().node(to);
  return std::ranges::count(lab.trace(lab.topology().node(from), target), target,
                            &Journey::arrival);
}

/// The links by which an end sends copies.
std::vector<LinkIndex> first_links(const ProtectionLab& lab, std::string_view from = "s",
                                   std::string_view to = "t") {
  std::vector<LinkIndex> links;
  for (const Journey& each : lab.trace(lab.topology().node(from), lab.topology().node(to))) {
    if (!each.links.empty()) links.push_back(each.links.front());
  }
  return links;
}

void block_copies(ProtectionLab& lab, const std::set<LinkIndex>& links) {
  for (LinkIndex link = 0; link < lab.topology().link_count(); ++link)
    lab.world().wires[link].blocks_copies = links.contains(link);
}

TEST(Copies, OneAlwaysArrivesThroughAnySingleFailureAndItsRepair) {
  std::size_t failures = 0;
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    SCOPED_TRACE(replay(seed) + notation(topology));
    if (topology.directed() || optimum(topology, "s", "t", Disjoint::link, 2).count < 2) continue;
    ProtectionLab lab(topology, seed);
    const auto fewest = [&] {
      return std::min(copies_arriving(lab, "s", "t"), copies_arriving(lab, "t", "s"));
    };
    lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::duplicate});
    lab.run_for(2s);
    lab.world().on_change = [&] { ASSERT_GE(fewest(), 1); };
    for (int round = 0; round < 8; ++round, ++failures) {
      ASSERT_EQ(fewest(), 2);
      const LinkIndex link = random.below(topology.link_count());
      lab.set_link(link, false);
      lab.run_for(Duration(1 << random.between(8, 20)));
      lab.set_link(link, true);
      lab.run_for(3s);
    }
    lab.world().on_change = {};
    lab["s"].protector().remove("t");
    lab.run_for(3s);
    ASSERT_EQ(lab.count_entries(), 0);
  }
  EXPECT_GT(failures, seeds(200).size());
}

TEST(Copies, TakeALossyLinkRatherThanGoWithoutAndLeaveItForACleanOne) {
  const Topology topology = graph("s-a a-t s-b:2 b-t s-c:3 c-t");
  ProtectionLab lab(topology, 1);
  lab.set_link(4, false);
  lab.change(1, [](Wire& wire) { wire.is_lossy = true; });
  lab.run_for(10ms);
  lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::duplicate});
  lab.run_for(200s);
  EXPECT_EQ(first_links(lab), (std::vector<LinkIndex>{0, 2}));
  EXPECT_EQ(lab["s"].events.size(), 1);
  lab.set_link(4, true);
  lab.run_for(200s);
  EXPECT_EQ(first_links(lab), (std::vector<LinkIndex>{2, 4}));
  EXPECT_EQ(lab["s"].events.size(), 2);
}

TEST(Copies, NeverGiveUpACleanPathForDrainedOnes) {
  const Topology topology = graph("s-a a-t s-b b-t s-c:3 c-t");
  ProtectionLab lab(topology, 1);
  lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::duplicate});
  lab.run_for(2s);
  lab["t"].drains.links = {"a-t", "b-t"};
  lab["t"].reload();
  lab.run_for(5s);
  lab.world().on_change = [&] { ASSERT_EQ(first_links(lab), std::vector<LinkIndex>{4}); };
  lab.run_for(300s);
}

TEST(Copies, OneArrivesIfALinkFailsAtAnyMomentOfAReplacement) {
  const Topology topology = graph("s-a:2 a-t s-b:3 b-t s-c c-d d-e:0 e-t:0");
  for (const std::uint64_t seed : seeds(40)) {
    SCOPED_TRACE(replay(seed));
    ProtectionLab lab(topology, seed);
    lab.set_link(5, false);
    lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::duplicate});
    lab.run_for(2s);
    lab.world().on_change = [&] { ASSERT_GE(copies_arriving(lab, "t", "s"), 1); };
    lab.set_link(5, true);
    while (first_links(lab, "t", "s").front() != 7) lab.run_for(100us);
    lab.set_link(5, false);
    lab.run_for(10s);
    ASSERT_EQ(copies_arriving(lab, "t", "s"), 2);
  }
}

TEST(Copies, GoRoundAnyLinkThatBlocksThemAndReturnWhenItStops) {
  std::size_t blocks = 0;
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    const Topology topology = random_graph(random, 9);
    SCOPED_TRACE(replay(seed) + notation(topology));
    if (topology.directed() || optimum(topology, "s", "t", Disjoint::link, 2).count < 2) continue;
    ProtectionLab lab(topology, seed);
    lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::duplicate});
    lab.run_for(2s);
    const std::vector<LinkIndex> first = first_links(lab);
    const LinkIndex blocked = first[random.below(first.size())];
    block_copies(lab, {blocked});
    lab.world().on_change = [&] { ASSERT_GE(copies_arriving(lab, "s", "t"), 1); };
    lab.run_for(10s);
    std::istringstream links(notation(topology));
    std::vector<std::string> rest(std::istream_iterator<std::string>(links), {});
    rest.erase(rest.begin() + blocked);
    const std::size_t possible =
        optimum(graph(fmt::format("{}", fmt::join(rest, " "))), "s", "t", Disjoint::link, 2).count;
    ASSERT_EQ(copies_arriving(lab, "s", "t"), possible);
    ASSERT_EQ(first_links(lab).size(), possible);
    block_copies(lab, {});
    lab.run_for(5s);
    ASSERT_EQ(copies_arriving(lab, "s", "t"), 2);
    ++blocks;
  }
  EXPECT_GT(blocks, seeds(200).size() / 8);
}

TEST(Copies, LeaveNoRouteWhileEveryPathBlocksThem) {
  const Topology topology = graph("s-a a-t s-b b-t");
  ProtectionLab lab(topology, 1);
  lab["s"].protector().try_out({.from = "s", .to = "t", .policy = Policy::duplicate});
  lab.run_for(2s);
  block_copies(lab, {1, 2});
  lab.run_for(1500ms);
  lab.world().on_change = [&] {
    ASSERT_TRUE(lab["s"].kernel.routes.empty() && lab["t"].kernel.routes.empty());
  };
  lab.run_for(100s);
  EXPECT_FALSE(lab.status().is_up());
  lab.world().on_change = {};
  block_copies(lab, {});
  lab.run_for(1s);
  EXPECT_EQ(copies_arriving(lab, "s", "t"), 2);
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
