// Prefixes, filters, penalties and shared interfaces, in the simulator.

#include <gtest/gtest.h>

#include <algorithm>

#include "simulator/route_judge.hpp"
#include "support/notation.hpp"

namespace menger::test {
namespace {

const Prefix lan = parse_prefix("192.0.2.0/24");
const Prefix everything = parse_prefix("0.0.0.0/0");

struct Routed {
  explicit Routed(std::string_view links, bool starts = true)
      : topology(graph(links)), network(topology, 1, {.routes_all = true, .starts = starts}) {}

  void own(std::string_view name, std::vector<Prefix> prefixes, PrefixFilter filter = {}) const {
    network[name].forwarding->protector.prefixes = std::move(prefixes);
    network[name].forwarding->protector.filter = std::move(filter);
    network[name].reload();
  }
  /// Where packets end up once all is quiet, and at what cost.
  std::string journey(std::string_view from, const Prefix& to,
                      const std::set<LinkIndex>& dead = {}) {
    EXPECT_TRUE(settle(network));
    const Journey made = network.trace(topology.node(from), Datagram{to, to}, dead).front();
    if (!made.arrival) return "lost";
    return std::string(topology.name(*made.arrival)) + ' ' + format_cost(made.cost);
  }
  RouteStatus status(std::string_view node, const Prefix& prefix) const {
    const RoutesReport report = routes_of(network[node].forwarder());
    const auto found = std::ranges::find(report.routes, prefix, &RouteStatus::prefix);
    return found == report.routes.end() ? RouteStatus{.problem = "unknown"} : *found;
  }

  Topology topology;
  SimulatedNetwork network;
};

TEST(Prefixes, BehindTwoNodesGoToTheNearerUntilItWithdraws) {
  Routed routed("a-b b-c:2 c-d:2");
  routed.own("a", {lan});
  routed.own("d", {lan});
  EXPECT_EQ(routed.journey("b", lan), "a 1");
  EXPECT_EQ(routed.journey("c", lan), "d 2");
  routed.own("a", {});
  EXPECT_EQ(routed.journey("a", lan), "d 5");
  routed.own("d", {});
  EXPECT_EQ(routed.journey("b", lan), "lost");
  EXPECT_EQ(routed.status("b", lan).problem, "unknown");
}

TEST(Prefixes, ThatAFilterRejectsGoRoundItsNode) {
  Routed routed("a-b b-c a-d:5 d-c:5");
  routed.own("c", {lan});
  EXPECT_EQ(routed.journey("a", lan), "c 2");
  routed.own("b", {}, {.ranges = std::vector{parse_prefix("10.0.0.0/8")}});
  EXPECT_EQ(routed.journey("a", lan), "c 10");
  EXPECT_EQ(routed.journey("b", lan), "lost");
  EXPECT_EQ(routed.status("b", lan).problem, "192.0.2.0/24 is outside the ranges in 'accept'");
}

TEST(Prefixes, ADefaultRouteIsTakenOnlyIfAskedFor) {
  Routed routed("a-b");
  routed.own("b", {everything});
  routed.own("a", {}, {.ranges = std::vector{everything}});
  EXPECT_EQ(routed.journey("a", everything), "lost");
  routed.own("a", {}, {.accepts_default = true});
  EXPECT_EQ(routed.journey("a", everything), "b 1");
}

TEST(Prefixes, KeepOffALinkThatLacksTheirFamily) {
  Routed routed("a-b a-c:5 c-b:5");
  const Prefix six = parse_prefix("fd00::/64");
  routed.own("b", {lan, six});
  routed.network.change(0, [](Wire& wire) { wire.dropped = {Family::ipv6}; });
  EXPECT_EQ(routed.journey("a", lan), "b 1");
  EXPECT_EQ(routed.journey("a", six), "b 10");
  EXPECT_FALSE(routed.status("a", six).backup);
}

TEST(Prefixes, CrossALinkWithAPenaltyOnlyForWantOfAnother) {
  Routed routed("a-b a-c:50 c-b:50");
  routed.own("b", {lan});
  routed.network.change(0, [](Wire& wire) { wire.is_lossy = true; });
  EXPECT_EQ(routed.journey("a", lan), "b 100");
  routed.network.set_link(2, false);
  EXPECT_EQ(routed.journey("c", lan), "b 51");
}

TEST(Backups, DoNotTurnBackWhereNeighboursShareAnInterface) {
  for (const bool is_shared : {false, true}) {
    Routed routed("a-t b-a b-c:5 c-t:5", false);
    routed.own("t", {lan});
    for (const LinkIndex link : {1, 2})
      routed.network.world().wires[link].interfaces[0] = is_shared ? 7 : 7 + link;
    routed.network.start();
    EXPECT_EQ(routed.journey("a", lan, {0}), is_shared ? "lost" : "t 11");
    EXPECT_EQ(routed.status("a", lan).backup.has_value(), !is_shared);
    EXPECT_EQ(routed.journey("b", lan, {1}), "t 10");
  }
}

}  // namespace
}  // namespace menger::test
