#include "menger/forwarding/forwarding_table.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "simulator/simulated_network.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

constexpr KernelMarks marks;
constexpr std::uint8_t foreign = 4;

RouteKey key_of(NodeIndex node, Rank rank = Rank::primary, Family family = Family::ipv4) {
  return {main_table, SimulatedNetwork::prefix_of(node, family), metric_of(rank, marks)};
}

KernelRoute over(unsigned interface) { return {{{interface, Plug{}.address(Family::ipv4)}}}; }

struct Host {
  void write() {
    while (table.next_timeout() == Instant{}) table.write(kernel, {});
  }

  ModelKernel kernel;
  ForwardingTable table{marks, {}};
};

/// One step of either party, of which the table hears as a monitor would tell it.
void take_step(Host& host, Random& random, std::map<RouteKey, KernelRoute>& wanted,
               std::set<RouteKey>& theirs) {
  const RouteKey key =
      key_of(random.below(3U), random.chance(0.5) ? Rank::primary : Rank::protection);
  const int kind = random.below(8);
  if (kind < 2) return host.table.want(key, wanted[key] = over(random.between(1U, 3U)));
  if (kind == 2 && wanted.erase(key) != 0) return host.table.drop(key);
  if (kind == 3) {
    host.kernel.put({key, foreign, over(9)});
    theirs.insert(key);
    return host.table.note({.routes = {key}});
  }
  if (kind == 4) {
    host.kernel.routes.erase(key);
    theirs.erase(key);
    return host.table.note({.routes = {key}});
  }
  if (kind != 5) return host.write();
  const unsigned shaken = random.between(1U, 3U);
  std::erase_if(host.kernel.routes, [&](const auto& each) {
    return each.second.route == over(shaken) && random.chance(0.5);
  });
  host.table.note({.interfaces = {shaken}});
}

TEST(ForwardingTable, NeverHarmsAnyoneElsesRouteAndTakesItsPlaceWhenItGoes) {
  for (const std::uint64_t seed : seeds(2000)) {
    SCOPED_TRACE(replay(seed));
    Random random(seed);
    Host host;
    std::map<RouteKey, KernelRoute> wanted;
    std::set<RouteKey> theirs;
    for (int step = 0; step < 30; ++step) take_step(host, random, wanted, theirs);
    host.write();
    for (const RouteKey& key : theirs) {
      ASSERT_EQ(host.kernel.routes.at(key).protocol, foreign);
      ASSERT_EQ(host.table.faults().contains(key), wanted.erase(key) != 0);
    }
    ASSERT_EQ(host.kernel.list_own().routes, wanted);
  }
}

TEST(ForwardingTable, SparesARouteThatTookItsPlaceBeforeItHasHeardOfThat) {
  for (const Rank rank : {Rank::protection, Rank::primary, Rank::backup}) {
    Host host;
    host.table.want(key_of(1, rank), over(1));
    host.write();
    host.kernel.put({key_of(1, rank), foreign, over(9)});
    host.table.want(key_of(1, rank), over(2));
    host.write();
    EXPECT_EQ(host.kernel.routes.at(key_of(1, rank)).route, over(9));
  }
}

TEST(ForwardingTable, PutsBackTheSourceThatAnIpv6RouteLostWithItsAddress) {
  Host host;
  const Prefix source = parse_prefix("fd00::1");
  const RouteKey key = key_of(1, Rank::backup, Family::ipv6);
  host.table.want(key, {over(1).next_hops, source});
  host.write();
  host.kernel.routes.at(key).route.preferred_source.reset();
  host.table.note({.addresses = {source}});
  host.write();
  EXPECT_EQ(host.kernel.routes.at(key).route.preferred_source, source);
}

TEST(ForwardingTable, WritesInSlicesWithTheProtectionsFirst) {
  Host host;
  std::set<KernelRule> rules;
  for (NodeIndex node = 0; node < 1000; ++node) {
    host.table.want(key_of(node), over(1));
    rules.insert({.priority = marks.rule_priority, .to = key_of(node).to});
  }
  host.table.want(key_of(7, Rank::protection), over(1));
  host.table.want(Owner::protections, rules);
  host.table.write(host.kernel, {});
  EXPECT_EQ(host.kernel.routes.size(), 1);
  EXPECT_LE(host.kernel.rules.size(), 16);
  while (!host.table.is_written()) {
    const std::uint64_t before = host.kernel.requests_served;
    host.table.write(host.kernel, {});
    ASSERT_LE(host.kernel.requests_served - before, 100);
  }
  EXPECT_EQ(host.kernel.count_own(), 2001);
}

TEST(ForwardingTable, KeepsWhatItInheritsUntilTheSweepAndDoesNotWriteItAgain) {
  ModelKernel kernel;
  for (const NodeIndex node : {1, 2}) kernel.put({key_of(node), marks.protocol, over(node)});
  ForwardingTable table(marks, kernel.list_own());
  table.want(key_of(1), over(1));
  table.write(kernel, {});
  EXPECT_EQ(kernel.requests_served, 1);
  EXPECT_EQ(table.take_rivals().size(), 1) << "that was a look-up";
  table.sweep(Owner::prefixes);
  table.write(kernel, {});
  EXPECT_EQ(kernel.list_own().routes, (std::map<RouteKey, KernelRoute>{{key_of(1), over(1)}}));
}

TEST(ForwardingTable, PutsRulesInOrderAndNeverTakesTheOthersOutOfIt) {
  for (const std::uint64_t seed : seeds(300)) {
    SCOPED_TRACE(replay(seed));
    Random random(seed);
    Host host;
    std::set<KernelRule> wanted;
    for (int step = 0; step < 20; ++step) {
      const std::set<KernelRule> standing = wanted;
      for (int count = random.between(1, 20); count > 0; --count) {
        const KernelRule rule{marks.rule_priority, random.between(1U, 60U)};
        if (wanted.erase(rule) == 0 || standing.contains(rule) == random.chance(0.5))
          wanted.insert(rule);
      }
      host.table.want(Owner::protections, wanted);
      while (!host.table.is_written()) {
        host.table.write(host.kernel, {});
        std::vector<KernelRule> first_met;
        for (const KernelRule& rule : host.kernel.rules) {
          if (standing.contains(rule) && wanted.contains(rule) &&
              std::ranges::count(first_met, rule) == 0)
            first_met.push_back(rule);
        }
        ASSERT_TRUE(std::ranges::is_sorted(first_met));
      }
      ASSERT_TRUE(std::ranges::equal(host.kernel.rules, wanted));
    }
  }
}

TEST(ForwardingTable, TriesAgainWhatTheKernelRefused) {
  Host host;
  host.kernel.refuses_rules = true;
  host.table.want(Owner::protections, {KernelRule{}});
  host.write();
  EXPECT_EQ(host.table.faults().size(), 1);
  host.kernel.refuses_rules = false;
  host.table.write(host.kernel, host.table.next_timeout());
  EXPECT_TRUE(host.table.faults().empty());
  EXPECT_EQ(host.kernel.rules.size(), 1);
}

}  // namespace
}  // namespace menger::test
