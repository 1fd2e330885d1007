// Protections that must keep away from something: nodes, links, low capacities or shared risks.

#include <gtest/gtest.h>

#include <algorithm>

#include "protection_lab.hpp"
#include "support/notation.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// Four ways from s to t, each dearer than the one before.
struct Fan {
  Fan() { lab.run_for(1s); }

  LinkIndex link(std::string_view id) const { return topology.find_link(id).value(); }
  ProtectionStatus status() const { return lab.status(); }

  std::string protect(const Protection& protection) { return lab.try_out(protection, 2500ms); }
  void set_capacity(std::string_view id, double capacity) {
    lab.change(link(id), [capacity](Wire& wire) { wire.link.capacity = capacity; });
  }

  /// The transit nodes of the working paths, the first of which must carry packets.
  std::string transits() const {
    std::string names;
    for (const ProtectedPath& each : status().paths)
      names += each.working ? each.path.nodes.at(1) : "";
    const std::string first = names.substr(0, 1);
    EXPECT_EQ(lab.ways("s", "t"),
              (std::set<std::vector<std::string>>{{"s-" + first, first + "-t"}}));
    return names;
  }

  /// It answers with the first two of `usable` that are not excluded, and never hears of failures.
  void start_controller(const std::string& usable) {
    lab["s"].controller = [this, usable](const PathRequest&, const Constraints& constraints) {
      Answer answer;
      for (const char transit : usable) {
        const std::string name(1, transit);
        Path path{{"s", name, "t"}, {"s-" + name, name + "-t"}};
        for (const std::string& id : path.links) path.cost += lab.wire(link(id)).link.cost;
        const auto& excluded = constraints.excluded_links;
        if (answer.paths.size() < 2 &&
            std::ranges::find_first_of(excluded, path.links) == excluded.end())
          answer.paths.push_back(path);
      }
      return answer;
    };
  }

  const Topology topology = graph("s-a a-t s-b:2 b-t s-c:3 c-t s-d:4 d-t");
  ProtectionLab lab{topology, 1};
};

const Protection without_shared_risks{"s", "t", Disjoint::srlg};

TEST(ConstrainedProtection, KeepsItsConstraintsThroughRepairs) {
  Fan fan;
  ASSERT_EQ(fan.protect({.from = "s", .to = "t", .count = 1, .constraints = {{"a"}, {"c-t"}}}),
            "done");
  EXPECT_EQ(fan.transits(), "b");
  fan.lab.set_link(fan.link("b-t"), false);
  fan.lab.run_for(1s);
  EXPECT_EQ(fan.transits(), "d");
  fan.lab.set_link(fan.link("d-t"), false);
  fan.lab.run_for(1s);
  EXPECT_TRUE(fan.lab.ways("s", "t").empty());
  EXPECT_TRUE(fan.status().problem.ends_with("keeps its constraints"));
}

TEST(ConstrainedProtection, FollowsCapacitiesAsTheyChange) {
  Fan fan;
  for (const char* id : {"s-a", "a-t", "s-b", "b-t", "s-c"}) fan.set_capacity(id, 10);
  ASSERT_EQ(fan.protect({.from = "s", .to = "t", .constraints = {.min_capacity = 10}}), "done");
  EXPECT_EQ(fan.transits(), "ab");
  fan.set_capacity("a-t", 9);
  fan.lab.run_for(2s);
  EXPECT_EQ(fan.transits(), "b");
  fan.set_capacity("c-t", 10);
  fan.lab.run_for(2s);
  EXPECT_EQ(fan.transits(), "bc");
}

TEST(ConstrainedProtection, IsSharedWithTheOtherEndOnlyOnTheSameConstraints) {
  Fan fan;
  fan.protect({.from = "s", .to = "t", .constraints = {{"a", "b"}}});
  Machine& target = fan.lab["t"];
  target.protector().try_out({.from = "t", .to = "s", .constraints = {{"a"}}});
  fan.lab.run_for(1s);
  EXPECT_TRUE(target.verdicts.back().ends_with("on other terms; change them there"));
  target.protector().try_out({.from = "t", .to = "s", .constraints = {{"b", "a"}}});
  fan.lab.run_for(1s);
  EXPECT_EQ(target.verdicts.back(), "done");
}

TEST(RiskGroups, NeedAControllerToBeginWith) {
  Fan fan;
  EXPECT_EQ(fan.protect(without_shared_risks),
            "only a controller can find paths that share no risk group: there is no controller");
  fan.lab["s"].controller = [](const auto&...) { return std::nullopt; };
  EXPECT_TRUE(fan.protect(without_shared_risks).ends_with("did not answer in time"));
  EXPECT_EQ(fan.lab.count_entries(), 0);
  EXPECT_THROW(fan.protect({"s", "t", Disjoint::srlg, 3}), Error);
}

TEST(RiskGroups, TheControllerIsToldToAvoidLinksThatAreDownOrMustWait) {
  Fan fan;
  fan.start_controller("acd");
  ASSERT_EQ(fan.protect(without_shared_risks), "done");
  EXPECT_EQ(fan.transits(), "ac");
  for (const bool up : {false, true, false, true}) {
    fan.lab.set_link(fan.link("a-t"), up);
    fan.lab.run_for(up ? 100ms : 500ms);
    EXPECT_EQ(fan.transits(), "cd");
  }
  fan.lab.run_for(3500ms);
  EXPECT_EQ(fan.transits(), "cd");
  fan.lab.run_for(1500ms);
  EXPECT_EQ(fan.transits(), "ac");
  EXPECT_EQ(fan.status().problem, "");
  EXPECT_EQ(fan.lab.count_messages(), 0);
}

TEST(RiskGroups, WithoutTheControllerThePairStaysAndARepairIsLinkDisjoint) {
  for (const bool is_silent : {false, true}) {
    Fan fan;
    fan.start_controller("acd");
    fan.protect(without_shared_risks);
    fan.lab["s"].controller = [is_silent](const auto&...) -> std::optional<Answer> {
      if (is_silent) return std::nullopt;
      throw Error(ErrorKind::unavailable, "it is away");
    };
    fan.lab.run_for(100s);
    EXPECT_EQ(fan.transits(), "ac");
    EXPECT_FALSE(fan.status().may_share_risks);
    EXPECT_TRUE(fan.status().problem.starts_with(
        "the pair stays, but a repair would be only link-disjoint: "));
    EXPECT_EQ(fan.lab["s"].events.size(), 2);

    fan.lab.set_link(fan.link("c-t"), false);
    fan.lab.run_for(5s);
    EXPECT_EQ(fan.transits(), "ab");
    EXPECT_TRUE(fan.status().may_share_risks);
    EXPECT_TRUE(fan.status().problem.starts_with("the paths are only link-disjoint"));
    const auto messages = fan.lab.count_messages();
    fan.lab.run_for(30s);
    EXPECT_EQ(fan.lab.count_messages(), messages) << "asking again needs no search";

    fan.start_controller("acd");
    fan.lab.run_for(5s);
    EXPECT_EQ(fan.transits(), "ad");
    EXPECT_FALSE(fan.status().may_share_risks);
    EXPECT_EQ(fan.status().problem, "");
  }
}

TEST(RiskGroups, APairThatTheControllerNoLongerStandsForIsNotCalledSafe) {
  Fan fan;
  fan.start_controller("ab");
  fan.protect(without_shared_risks);
  fan.lab.want({"t", "s", Disjoint::srlg});
  fan.start_controller("a");
  fan.lab.run_for(3s);
  EXPECT_EQ(fan.transits(), "ab");
  EXPECT_TRUE(fan.status().may_share_risks);
  EXPECT_TRUE(fan.lab["t"].protector().statuses().at(0).may_share_risks);
}

}  // namespace
}  // namespace menger::test
