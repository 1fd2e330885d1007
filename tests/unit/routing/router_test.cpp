// One router, and neighbours that say what no sound one would.

#include <gtest/gtest.h>

#include "menger/routing/route_report.hpp"
#include "simulator/simulated_network.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

const RouteSource own{parse_prefix("192.0.2.0/24"), "a"};
constexpr std::uint64_t first_sequence = 1000;

RouteUpdate routes(NodeIndex first, NodeIndex count, Cost cost = 0) {
  RouteUpdate made;
  for (NodeIndex node = first; node < first + count; ++node)
    made.adverts.push_back(
        {{SimulatedNetwork::prefix_of(node), "x"}, {RouteOffer{1, 0, cost, {7}}}});
  return made;
}

struct Lone {
  explicit Lone(RouterOptions options) : router("a", std::move(options), links, first_sequence) {}

  void connect(LinkHandle link, const char* id) {
    links[link] = {.port = {"b", id},
                   .outlet = Outlet{{link + 1}},
                   .is_connected = true,
                   .carried = LinkCondition{},
                   .is_settled = true,
                   .exchanges_routes = true,
                   .session = 1};
    router.handle_change({link});
  }
  template <typename Edit>
  void change(LinkHandle link, Edit edit) {
    const LinkView before = links.at(link);
    edit(links.at(link));
    router.handle_change({link, before});
  }
  Router::Output advance() { return router.advance(now += 1s); }

  LinkViews links;
  Router router;
  Instant now{};
};

TEST(Router, IgnoresALinkThatBringsTooManyRoutesAndKeepsTheOthers) {
  Lone node({.max_routes = 4});
  node.connect(0, "good");
  node.connect(1, "bad");
  node.router.hear(0, routes(0, 2));
  node.router.hear(1, routes(100, 3));
  node.advance();
  node.router.hear(1, routes(200, 1));
  node.router.hear(0, routes(2, 2));
  node.advance();
  const RoutesReport report = report_routes(node.router);
  ASSERT_EQ(report.routes.size(), 4);
  for (const RouteStatus& route : report.routes) EXPECT_EQ(route.primary.value().link, "good");
  ASSERT_EQ(report.problems.size(), 1);
  EXPECT_TRUE(report.problems[0].starts_with("link 'bad' to 'b' is ignored")) << report.problems[0];
}

TEST(Router, CanStillRaiseItsSequenceNumberAfterAWildRequest) {
  for (const std::uint64_t wild :
       {std::uint64_t{1} << 62U, UINT64_MAX, first_sequence + (1UL << 40U)}) {
    Lone node({.prefixes = {own.prefix}});
    node.connect(0, "l");
    node.advance();
    const auto request = [&](std::uint64_t wanted) {
      node.router.hear(0, {{{own, {.wanted_sequence = wanted}}}});
      node.advance();
      return node.router.table().choice_for(own)->route->sequence;
    };
    for (std::uint64_t present = request(wild), round = 0; round < 3; ++round) {
      const std::uint64_t next = request(present + 1);
      EXPECT_TRUE(next != present && !precedes(next, present)) << wild << ": " << next;
      present = next;
    }
  }
}

TEST(Router, PassesOnARequestThatCameBeforeTheRoute) {
  Lone node({});
  node.connect(0, "child");
  node.connect(1, "parent");
  const RouteSource source = routes(0, 1).adverts.front().first;
  node.router.hear(0, {{{source, {.wanted_sequence = 2}}}});
  node.advance();
  node.router.hear(1, routes(0, 1));
  node.advance();
  EXPECT_EQ(node.router.table().choice_for(source)->advert_over(1).wanted_sequence, 2);
}

TEST(Router, StopsAnsweringForANeighbourThatIsBack) {
  Lone node({});
  node.connect(0, "child");
  node.connect(1, "parent");
  const RouteSource source = routes(0, 1).adverts.front().first;
  node.router.hear(1, routes(0, 1));
  node.change(1, [](LinkView& link) { link.hold = Hold::away; });
  node.router.hear(0, {{{source, {.wanted_sequence = 2}}}});
  node.advance();
  EXPECT_EQ(node.router.table().choice_for(source)->route->penalty, unconfirmed_penalty);
  node.change(1, [](LinkView& link) { link.hold = Hold::none; });
  node.advance();
  EXPECT_EQ(node.router.table().choice_for(source)->route->penalty, 0);
}

TEST(Router, SaysNothingOnANewConnectionBeforeItsTable) {
  Lone node({});
  node.connect(0, "restarting");
  node.connect(1, "other");
  node.advance();
  node.change(0, [](LinkView& link) { link.is_connected = false; });
  node.change(0, [](LinkView& link) { link.is_connected = true; });
  node.router.hear(1, routes(0, 1));
  for (const auto& [link, update] : node.advance().updates) EXPECT_EQ(link, 1);
  node.change(0, [](LinkView& link) { ++link.session; });
  const auto updates = node.advance().updates;
  ASSERT_EQ(updates.size(), 1);
  EXPECT_EQ(updates[0].second.adverts.size(), 1);
}

TEST(Router, TriesNoOtherWayToAPrefixThatItsSourceHasGivenUp) {
  for (const bool is_withdrawn : {true, false}) {
    // The one offer could become the primary, and the other only a detour.
    for (const Cost cost : {Cost{0}, 5 * cost_unit}) {
      Lone node({});
      node.connect(0, "parent");
      node.connect(1, "other");
      const RouteSource source = routes(0, 1).adverts.front().first;
      node.router.hear(0, routes(0, 1, 0));
      node.advance();
      node.router.hear(1, routes(0, 1, cost));
      node.advance();
      node.router.hear(0, {{{source, {.is_withdrawn = is_withdrawn}}}});
      EXPECT_EQ(node.advance().changes.at(source.prefix).has_value(), !is_withdrawn);
      EXPECT_EQ(node.router.table().choice_for(source)->advert_over(1).is_withdrawn, is_withdrawn);
    }
  }
}

TEST(Router, SendsANewNeighbourItsTableThoughTheNewsNeverStops) {
  Lone node({});
  node.connect(0, "busy");
  node.router.hear(0, routes(0, 1000));
  node.connect(1, "new");
  for (Cost cost = 1; cost < 20; ++cost) {
    node.router.hear(0, routes(0, 1000, cost));
    for (const auto& [link, update] : node.advance().updates) {
      if (link == 1 && update.told == Told::all) return;
    }
    ASSERT_TRUE(node.router.table().has_work());
  }
  FAIL();
}

}  // namespace
}  // namespace menger::test
