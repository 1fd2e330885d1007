// When protections search, and when they do not.

#include <gtest/gtest.h>

#include <set>

#include "protection_lab.hpp"
#include "support/notation.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

const std::set<std::vector<std::string>> over_a_and_b{{"s-a", "a-b", "b-t"}};
constexpr std::string_view square = "s-a a-b b-t s-c:5 c-t t-x x>y";
constexpr LinkIndex a_b = 1;

void count_notices(ProtectionLab& lab, std::uint64_t& notices) {
  lab.world().on_packet = [&notices](std::string_view bytes) {
    notices += std::holds_alternative<ChangeNotice>(Codec().decode(bytes)) ? 1 : 0;
  };
}

TEST(Notices, AnIdleNetworkOnlyChecksEveryMinuteOrSo) {
  const Topology topology = graph(square);
  ProtectionLab lab(topology, 1);
  lab.want({"s", "t"});
  lab.want({"s", "y"});  // which has no path
  lab.run_for(3s);
  const auto before = lab.count_messages();
  std::uint64_t notices = 0;
  count_notices(lab, notices);
  lab.run_for(56s);
  EXPECT_EQ(lab.count_messages(), before);
  EXPECT_EQ(notices, 0);
  lab.run_for(20s);
  EXPECT_GT(lab.count_messages(), before);
}

TEST(Notices, AHealedLinkIsTakenUpWithinASecondOfItsWait) {
  const Topology topology = graph(square);
  ProtectionLab lab(topology, 1);
  lab.want({.from = "s", .to = "t", .count = 1});
  lab.run_for(3s);
  lab.set_link(a_b, false);
  lab.run_for(10s);
  const auto searches = lab.count_searches();
  lab.set_link(a_b, true);
  lab.run_for(1990ms);
  EXPECT_EQ(lab.count_searches(), searches) << "a link that must wait is of no use yet";
  lab.run_for(1s);
  EXPECT_EQ(lab.ways("s", "t"), over_a_and_b);
  EXPECT_EQ(lab.count_searches(), searches + 1);
}

TEST(Notices, NeitherAFailureNorFlappingElsewhereCausesASearch) {
  const Topology topology = graph(square);
  ProtectionLab lab(topology, 1);
  lab.want({"s", "t"});
  lab.run_for(3s);
  const auto searches = lab.count_searches();
  for (int flap = 0; flap < 80; ++flap) {
    lab.set_link(topology.find_link("t-x").value(), flap % 2 == 1);
    lab.run_for(250ms);
  }
  EXPECT_EQ(lab.count_searches(), searches);
}

TEST(Notices, ManyChangesAreGatheredAndTheSourcesSearchAtDifferentTimes) {
  const Topology topology = graph(square);
  ProtectionLab lab(topology, 1);
  const auto sources = {"s", "a", "b", "c"};
  for (const char* source : sources) lab.want({source, "x"});
  lab.run_for(3s);
  const auto all_searches = [&] {
    std::uint64_t sum = 0;
    for (const char* source : sources) sum += lab.count_searches(source);
    return sum;
  };
  const auto before = all_searches();
  std::uint64_t notices = 0;
  count_notices(lab, notices);
  for (Cost cost = 100; cost > 50; --cost) lab.set_cost(a_b, topology.node("a"), cost);
  std::set<std::uint64_t> counts;
  for (int tick = 0; tick < 300; ++tick) {
    lab.run_for(10ms);
    counts.insert(all_searches() - before);
  }
  EXPECT_LE(*counts.rbegin(), 2 * sources.size());
  EXPECT_GE(counts.size(), sources.size());
  EXPECT_LE(notices, 4 * topology.link_count());
}

TEST(Notices, ARecheckThatIsSetIsHonoured) {
  const Topology topology = graph(square);
  ProtectionLab lab(topology, 1);
  lab.want({"s", "t"});
  lab.run_for(3s);
  ProtectorOptions& options = lab["s"].forwarding->protector;
  options.recheck = options.quiet_recheck = 500ms;
  lab["s"].reload();
  const auto searches = lab.count_searches();
  lab.run_for(5s);
  EXPECT_NEAR(lab.count_searches() - searches, 9, 1);
}

TEST(ChangeFlood, TakesTheHigherOfEachCountAndPutsOwnNewsOffOnlyOnce) {
  ChangeFlood flood;
  EXPECT_EQ(flood.merge({7, 0}, 1s), Change::link_returned);
  EXPECT_EQ(flood.merge({7, 0}, 1s), Change::none);
  flood.note(Change::gain);
  flood.note(Change::link_returned);
  EXPECT_EQ(flood.advance(1050ms), Change::none);
  EXPECT_EQ(flood.merge({0, 3}, 1090ms), Change::gain);
  EXPECT_EQ(flood.advance(1100ms), Change::gain);
  EXPECT_EQ(flood.latest(), (ChangeNotice{7, 4}));
}

}  // namespace
}  // namespace menger::test
