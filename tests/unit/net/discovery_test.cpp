#include "menger/net/discovery/discovery.hpp"

#include <gtest/gtest.h>

#include "menger/net/wire/codec.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

Discovery discovering(std::string name, const std::string& interface,
                      Discovery::Configured configured = {}) {
  const std::uint64_t incarnation = name.size();
  Discovery discovery({std::move(name), {}, 7400, incarnation});
  discovery.update({{"eth2", 5 * cost_unit}, {"eth*"}},
                   {{1, interface, true, true}, {2, "wlan0", true, true}}, std::move(configured),
                   {});
  return discovery;
}

const Prefix link_local = parse_prefix("fe80::2");

TEST(Discovery, BothEndsComeToOneIdWhicheverCalls) {
  for (const auto& [caller, called] : {std::pair("a:b", "a:b-c"), std::pair("z-z:1", "a")}) {
    Discovery near = discovering(caller, "eth2");
    Discovery far = discovering(called, "eth10");
    const auto announcements = far.advance({}).announcements;
    ASSERT_EQ(announcements.size(), 1);
    const auto heard = decode_announcement(encode_announcement(announcements[0].second));
    const LinkConfig dialled = near.hear(1, link_local, heard.value(), {}).value();
    EXPECT_EQ(dialled.port.cost, 5 * cost_unit);
    EXPECT_EQ(dialled.address, (Address{"fe80::2%eth2", 7400}));

    Greeting greeting{.name = caller, .port = dialled.port};
    EXPECT_EQ(far.admit("fe80::1%eth10", greeting).value().port.link, dialled.port.link);
    EXPECT_FALSE(far.admit("fe80::1%wlan0", greeting));
    EXPECT_FALSE(far.admit("2001:db8::1", greeting));
    greeting.name = "another";
    EXPECT_FALSE(far.admit("fe80::1%eth10", greeting));
  }
}

TEST(Discovery, HeedsOnlySoManySendersAndNoneThatIsConfigured) {
  Discovery discovery = discovering("a", "eth1", {{"known", "eth1"}});
  const auto hears = [&](std::uint8_t sender, const char* name, Instant now) {
    Prefix address = link_local;
    address.bytes[14] = sender;
    return discovery.hear(1, address, {name, "eth1", 7400, 99}, now).has_value();
  };
  EXPECT_FALSE(hears(0, "known", 0s));
  EXPECT_TRUE(hears(0, "b", 1s));
  EXPECT_FALSE(hears(0, "c", 1s));
  int heeded = 0;
  for (std::uint8_t sender = 0; sender < 200; ++sender) heeded += hears(sender, "b", 2s) ? 1 : 0;
  EXPECT_EQ(heeded, 128);
  EXPECT_THROW(hears(0, "a", 3s), Error);
}

Discovery on_many_interfaces(unsigned count) {
  std::vector<Discovery::Place> places;
  for (unsigned index = 1; index <= count; ++index)
    places.push_back({index, "eth" + std::to_string(index), true, true});
  Discovery discovery({"a", {}, 7400, 1});
  discovery.update({{"eth*"}}, places, {}, {});
  return discovery;
}

TEST(Discovery, HearsEveryInterfaceThoughOneIsFlooded) {
  Discovery discovery = on_many_interfaces(1024);
  Prefix stranger = link_local;
  for (std::uint8_t sender = 0; sender < 255; ++sender) {
    stranger.bytes[14] = sender;
    discovery.hear(1, stranger, {"x", "eth1", 7400, 98}, {});
  }
  for (unsigned index = 2; index <= 1024; ++index)
    ASSERT_TRUE(discovery.hear(index, link_local, {"b", "eth1", 7400, 99}, {})) << index;
}

TEST(Discovery, AnnouncesOnEachOfManyInterfacesInTurnAndNeverInABurst) {
  Discovery discovery = on_many_interfaces(1024);
  std::map<unsigned, Instant> last;
  std::map<Instant, std::size_t> bursts;
  for (Instant now{}; now < 60s; now = discovery.next_timeout()) {
    for (const auto& [index, announcement] : discovery.advance(now).announcements) {
      ASSERT_LE(now - std::exchange(last[index], now), 5100ms) << index;
      ASSERT_LE(++bursts[now], 16);
    }
  }
  ASSERT_EQ(last.size(), 1024);
  for (const auto& [index, time] : last) EXPECT_GT(time, 54s) << index;
}

TEST(Discovery, SaysOnceThatAnInterfaceHasNoAddress) {
  Discovery discovery({"a"});
  discovery.update({{"wg*"}}, {{1, "wg0", true, false}}, {}, {});
  EXPECT_TRUE(discovery.advance(1s).unaddressed.empty());
  EXPECT_EQ(discovery.advance(10s).unaddressed, std::vector<std::string>{"wg0"});
  EXPECT_EQ(discovery.next_timeout(), Instant::max());
}

TEST(RouteUpdates, CrossTheWireUnlessAValueIsOutOfRange) {
  const Advert sound{RouteOffer{9, 1, 5, {7, 8}, 7}, true, Escape{1, 2, 3}, 10};
  Codec codec;
  const auto cross = [&](const Advert& advert) {
    const RouteUpdate update{{{{parse_prefix("::/0"), "a"}, advert}}, Told::table, 3};
    return std::get<RouteUpdate>(codec.decode(std::string(codec.encode(update)))) == update;
  };
  EXPECT_TRUE(cross(sound));
  EXPECT_TRUE(cross({}));
  for (const auto spoil : std::initializer_list<void (*)(Advert&)>{
           [](Advert& each) { each.route->cost = -1; },
           [](Advert& each) { each.escape->cost = max_total_cost + 1; },
           [](Advert& each) { each.route->penalty = UINT32_MAX; },
           [](Advert& each) { each.route->path = {0}; },
           [](Advert& each) { each.route->path.resize(max_route_nodes + 1, 1); }}) {
    Advert spoilt = sound;
    spoil(spoilt);
    EXPECT_THROW(cross(spoilt), Error);
  }
}

}  // namespace
}  // namespace menger::test
