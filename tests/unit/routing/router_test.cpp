// One router, and neighbours that say what no sound one would.

#include <gtest/gtest.h>

#include <deque>

#include "menger/net/wire/codec.hpp"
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
  for (Cost cost = 1; cost < 40; ++cost) {
    node.router.hear(0, routes(0, 1000, cost));
    for (const auto& [link, update] : node.advance().updates) {
      if (link == 1 && update.told == Told::all) return;
      node.router.acknowledge(link, 1, node.now);
    }
    ASSERT_TRUE(node.router.table().has_work());
  }
  FAIL();
}

/// Link 0 of a router: a queue that is served at a fixed rate, and a neighbour that acknowledges.
struct Pipe {
  /// Returns how long the router took to tell all that it had to.
  Duration drain(Lone& node) {
    const Instant start = node.now;
    std::deque<Instant> acknowledgements;
    Codec codec;
    for (Instant free_at = start;;) {
      const Instant due = node.router.next_timeout();
      if (acknowledgements.empty() && due > node.now + 1s) return node.now - start;
      if (!acknowledgements.empty() && acknowledgements.front() <= due) {
        node.router.acknowledge(0, 1, node.now = acknowledgements.front());
        acknowledgements.pop_front();
        continue;
      }
      for (auto& [link, update] : node.router.advance(node.now = std::max(node.now, due)).updates) {
        if (link != 0) continue;
        const auto bytes = static_cast<std::int64_t>(codec.encode(update).size()) + headers;
        free_at = std::max(free_at, node.now) + Duration(8s) * bytes / bits_per_second;
        longest_queue = std::max(longest_queue, free_at - node.now);
        if (!update.adverts.empty()) acknowledgements.push_back(free_at + round_trip);
        for (auto& [source, advert] : update.adverts) heard[source] = std::move(advert);
        if (update.told == Told::all) heard_when_told = heard.size();
      }
    }
  }

  static constexpr std::int64_t headers = 110;
  std::int64_t bits_per_second;
  Duration round_trip;
  Duration longest_queue{};
  std::map<RouteSource, Advert> heard;
  std::size_t heard_when_told = 0;
};

void learn_table(Lone& node) {
  node.connect(1, "source");
  node.router.hear(1, routes(0, 2000));
  node.connect(0, "paced");
}

TEST(Router, KeepsTheQueueOfASlowLinkShortAndTheLinkBusy) {
  for (const Duration round_trip : {1ms, 50ms, 600ms}) {
    Lone node({});
    learn_table(node);
    Pipe pipe{256'000, round_trip};
    EXPECT_LT(pipe.drain(node), 6s + 8 * round_trip);
    EXPECT_EQ(pipe.heard_when_told, 2000);
    EXPECT_LT(pipe.longest_queue, 150ms + round_trip / 2) << round_trip.count();
  }
}

TEST(Router, TellsAFastLinkOfAWholeTablesChangeInTwoRoundTrips) {
  Lone node({});
  learn_table(node);
  Pipe pipe{1'000'000'000, 100ms};
  pipe.drain(node);
  node.router.hear(1, routes(0, 2000, cost_unit));
  EXPECT_LT(pipe.drain(node), 250ms);
  for (const auto& [source, advert] : pipe.heard) ASSERT_EQ(advert.route->cost, 2 * cost_unit);
}

TEST(Router, TakesNoTrickleForASignOfAFastLink) {
  Lone node({});
  node.connect(0, "paced");
  node.connect(1, "source");
  Pipe pipe{256'000, 1ms};
  for (NodeIndex first = 0; first < 2000; first += 4) {
    node.router.hear(1, routes(first, 4));
    pipe.drain(node);
  }
  node.router.hear(1, routes(0, 2000, cost_unit));
  pipe.drain(node);
  EXPECT_LT(pipe.longest_queue, 150ms);
}

TEST(Router, GivesUpOnANeighbourThatAcknowledgesNothingOnlyWhenItsQueueHasNoEnd) {
  Lone node({.max_routes = 100});
  node.connect(0, "deaf");
  node.connect(1, "source");
  const auto is_stalled = [&](const RouteUpdate& update) {
    node.router.hear(1, update);
    return std::ranges::count(node.advance().stalled, 0) != 0;
  };
  for (Cost cost = 0; cost < 10; ++cost) ASSERT_FALSE(is_stalled(routes(0, 100, cost)));
  for (NodeIndex first = 0; first < 500; first += 100) {
    RouteUpdate retractions = routes(first, 100);
    for (auto& [source, advert] : retractions.adverts) advert = {.is_withdrawn = true};
    if (is_stalled(retractions) || is_stalled(routes(first + 100, 100))) return;
  }
  FAIL();
}

}  // namespace
}  // namespace menger::test
