#include <gtest/gtest.h>

#include <deque>
#include <functional>

#include "menger/net/liveness/inflow.hpp"
#include "menger/net/liveness/link_watch.hpp"
#include "menger/net/wire/codec.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// One end of link 1, with the wire that leads away from it.
struct WatchedEnd final : LinkWatch::Wire {
  explicit WatchedEnd(const Instant& clock) : now(clock) {}

  void transmit(LinkHandle /*link*/, std::uint16_t /*port*/, std::string datagram) override {
    const std::size_t size = datagram.size() + 28;
    sent_bytes += size;
    last_sent = datagram;
    if (!drops(size)) under_way.emplace_back(now + delay, std::move(datagram));
  }
  Traffic count_arrivals(LinkHandle /*link*/) override {
    const auto packets = static_cast<std::uint64_t>(now / 1ms);
    return {packets, packets * arriving_packet_bytes};
  }
  bool is_surging(LinkHandle /*link*/) const override { return false; }

  void hear(WatchedEnd& other) {
    for (; !other.under_way.empty() && other.under_way.front().first <= now;
         other.under_way.pop_front()) {
      const auto arrival = watch.handle_datagram(other.under_way.front().second, now);
      if (arrival) heard_at = now;
      if (arrival && arrival->wants_hello) watch.send_hello(1, now);
    }
    if (now < watch.next_timeout()) return;
    const LinkWatch::Due due = watch.advance(now);
    if (!due.hellos.empty()) watch.send_hello(1, now);
    if (!due.silent.empty()) silent_at = std::min(silent_at, now);
  }
  LinkQuality quality() const { return watch.gauge(1)->quality(); }

  const Instant& now;
  LinkWatch watch{7400, {}, *this};
  std::function<bool(std::size_t)> drops = [](std::size_t) { return false; };
  Duration delay = 2ms;
  std::uint64_t arriving_packet_bytes = 0;
  std::deque<std::pair<Instant, std::string>> under_way;
  std::string last_sent;
  std::size_t sent_bytes = 0;
  Instant heard_at{};
  Instant silent_at = never;
};

/// At the default timers.
struct WatchedLink {
  explicit WatchedLink(std::uint64_t seed = 1) : random(seed) {
    const WatchOffer from_near = near.watch.add(1, {});
    near.watch.handle_offer(1, far.watch.add(1, {}), now);
    far.watch.handle_offer(1, from_near, now);
    for (WatchedEnd* end : {&near, &far}) end->watch.set_probes(1, Family::ipv4, 1500);
    run(1s);
  }

  void run(Duration span) {
    for (const Instant end = now + span; now < end;) {
      now = end;
      for (const WatchedEnd* each : {&near, &far}) {
        if (each->silent_at == never) now = std::min(now, each->watch.next_timeout());
        if (!each->under_way.empty()) now = std::min(now, each->under_way.front().first);
      }
      near.hear(far);
      far.hear(near);
    }
  }
  /// How long after the last that it heard the near end notices.
  Duration cut() {
    far.drops = [](std::size_t) { return true; };
    run(5s);
    return near.silent_at - near.heard_at;
  }
  /// Toward the near end.
  void lose(double share, std::size_t above = 0) {
    far.drops = [this, share, above](std::size_t size) {
      return size > above && random.chance(share);
    };
  }

  Random random;
  Instant now{};
  WatchedEnd near{now};
  WatchedEnd far{now};
};

TEST(Watch, NoticesSilenceAfterThreeMissedHellos) { EXPECT_EQ(WatchedLink().cut(), 300ms); }

TEST(Watch, CostsLittleWhileAllIsWell) {
  WatchedLink link;
  link.run(99s);
  EXPECT_LT(link.near.sent_bytes * 8 / 100, 14'000);
}

TEST(Watch, PollsMakeUpForLostHellos) {
  WatchedLink link;
  int hellos = 0;
  link.far.drops = [&](std::size_t) { return ++hellos <= 5; };
  link.run(1s);
  EXPECT_EQ(link.near.silent_at, never);
  EXPECT_GE(link.near.watch.gauge(1)->lost_hellos(), 4);
}

TEST(Watch, WaitsForAQueueThatFillsAtOnceButNotForEver) {
  for (const std::uint64_t bytes : {66, 1514}) {
    WatchedLink link;
    link.near.arriving_packet_bytes = bytes;
    link.far.delay = 1200ms;
    link.run(3s);
    EXPECT_EQ(link.near.silent_at == never, bytes == 1514);
  }
  WatchedLink link;
  link.near.arriving_packet_bytes = 1514;
  EXPECT_EQ(link.cut(), 2100ms);
}

TEST(Watch, BlamesNoLinkForAFullQueue) {
  for (const std::uint64_t seed : seeds(5)) {
    SCOPED_TRACE(replay(seed));
    WatchedLink link(seed);
    link.far.delay = 60ms;
    link.run(200ms);
    link.far.drops = [&](std::size_t size) { return link.random.chance(size > 1000 ? 0.6 : 0.3); };
    for (int second = 0; second < 600; ++second) {
      link.run(1s);
      ASSERT_FALSE(link.near.quality().is_lossy() || link.far.quality().is_lossy());
      ASSERT_EQ(link.far.quality().probed_mtu, 0);
    }
    EXPECT_GT(link.near.quality().loss.percent(), 15);
    EXPECT_EQ(link.near.silent_at, never);
    EXPECT_LT(link.cut(), 1400ms);
  }
}

TEST(Watch, IsAsQuickAsEverOnceTheQueueHasGone) {
  WatchedLink link;
  link.far.delay = 100ms;
  link.run(5s);
  EXPECT_TRUE(link.near.watch.gauge(1)->is_congested());
  link.far.delay = 2ms;
  link.run(16s);
  EXPECT_EQ(link.cut(), 300ms);
}

TEST(Watch, BlamesALinkForLossWithoutAQueue) {
  WatchedLink link;
  link.lose(0.1);
  link.run(20s);
  EXPECT_TRUE(link.near.quality().loss.is_excessive);
  link.lose(0);
  link.run(32s);
  EXPECT_FALSE(link.near.quality().is_lossy() || link.far.quality().is_lossy());
}

TEST(Watch, GetsUsedToALongerWay) {
  WatchedLink link;
  link.far.delay = 100ms;
  link.run(61min);
  EXPECT_EQ(link.cut(), 300ms);
}

TEST(Watch, FindsAnyMtuToTheByteAsItFallsAndRises) {
  WatchedLink link;
  for (const std::uint32_t mtu : {1499, 1400, 1401, 576, 1280, 1500, 128, 1499, 1500}) {
    link.lose(1, mtu);
    link.run(12s);
    EXPECT_EQ(link.far.quality(), LinkQuality{.probed_mtu = mtu % 1500});
    EXPECT_EQ(link.near.quality(), LinkQuality{});
  }
}

TEST(Watch, FindsTheMtuOfACongestedLink) {
  for (const std::uint64_t seed : seeds(20)) {
    SCOPED_TRACE(replay(seed));
    WatchedLink link(seed);
    link.far.delay = 60ms;
    link.far.drops = [&](std::size_t size) { return size > 1400 || link.random.chance(0.1); };
    link.run(90s);
    EXPECT_EQ(link.far.quality().probed_mtu, 1400);
  }
}

TEST(Watch, CountsLossThatStrikesOnlyLargePackets) {
  for (const std::uint64_t seed : seeds(20)) {
    SCOPED_TRACE(replay(seed));
    WatchedLink link(seed);
    link.lose(0.2, 1000);
    link.run(180s);
    EXPECT_TRUE(link.far.quality().large_loss.is_excessive);
    EXPECT_NEAR(link.far.quality().large_loss.percent(), 20, 15);
    EXPECT_EQ(link.far.quality().probed_mtu, 0);
    link.lose(0);
    link.run(100s);
    EXPECT_EQ(link.far.quality(), LinkQuality{});
  }
}

TEST(Watch, FollowsTheNeighboursTimersThoughTheFirstWordOfThemIsLost) {
  WatchedLink link;
  link.lose(1);
  link.far.watch.set_timers(1, {1000ms, 4}, link.now);
  link.lose(0);
  link.run(10s);
  EXPECT_EQ(link.cut(), 4s);
}

TEST(Watch, DoesNotBlameANeighbourForItsOwnStall) {
  WatchedLink link;
  EXPECT_TRUE(link.near.watch.advance(5s).silent.empty());
  EXPECT_EQ(link.near.watch.advance(5100ms).silent, std::vector<LinkHandle>{1});
}

TEST(Watch, StartsAfreshAtBothEndsAfterAFalseAlarm) {
  WatchedLink link;
  LinkWatch& near = link.near.watch;
  link.far.watch.send_urgent(1, "stale");
  const std::string stale = link.far.last_sent;
  const WatchOffer reply = link.far.watch.handle_offer(1, near.renew(1, 1s).value(), 1s).value();
  EXPECT_FALSE(near.handle_offer(1, reply, 1s)) << "the offers would go back and forth for ever";
  EXPECT_FALSE(near.handle_datagram(stale, 1s));
  EXPECT_TRUE(near.handle_datagram(link.far.last_sent, 1s).value().is_first);
}

TEST(Watch, GivesUpIfStartingAfreshBringsNoHello) {
  WatchedLink link;
  ASSERT_TRUE(link.near.watch.renew(1, link.now));
  link.run(2s);
  EXPECT_EQ(link.near.silent_at, 1s + renewal_time);
  EXPECT_FALSE(link.near.watch.renew(1, link.now));
}

TEST(Watch, IgnoresWhatIsAlteredReplayedOrOfAnEarlierConnection) {
  WatchedLink link;
  LinkWatch& near = link.near.watch;
  const std::string& to_near = link.far.last_sent;
  link.far.watch.send_urgent(1, "urgent");
  for (std::size_t byte = 0; byte < to_near.size(); ++byte) {
    std::string altered = to_near;
    altered[byte] ^= 1;
    EXPECT_FALSE(near.handle_datagram(altered, 1s));
    EXPECT_FALSE(near.handle_datagram(to_near.substr(0, byte), 1s));
  }
  EXPECT_EQ(near.handle_datagram(to_near, 1s).value().urgent, "urgent");
  EXPECT_FALSE(near.handle_datagram(to_near, 1s));
  link.far.watch.send_urgent(1, "late");
  near.add(1, {});
  near.handle_offer(1, {}, 1s);
  EXPECT_FALSE(near.handle_datagram(to_near, 1s));
}

TEST(Inflow, TakesOnlyASurgeOnASharedInterfaceForASignOfLife) {
  Traffic received;
  Inflow inflow([&](unsigned interface) { return interface == 1 ? received : Traffic{}; });
  const Destination tunnel{.interface = 2, .uplink = 1};
  inflow.add(tunnel);
  Instant now{};
  const auto surges_after = [&](Duration span, std::uint64_t packets) {
    for (const Instant end = now + span; now < end; inflow.advance(now += 100ms))
      received = {received.packets + packets, received.bytes + 1500 * packets};
    return inflow.is_surging(tunnel);
  };
  EXPECT_FALSE(surges_after(10s, 10));
  EXPECT_TRUE(surges_after(2s, 80));
  EXPECT_FALSE(surges_after(5s, 80));

  const Destination neighbour{.interface = 1};
  inflow.add(neighbour);
  EXPECT_EQ(inflow.count_own(neighbour).bytes, received.bytes);
  inflow.add(neighbour);
  EXPECT_EQ(inflow.count_own(neighbour).bytes, 0);
}

TEST(FastHello, KeepsEveryFieldAndRefusesWhatMakesNoSense) {
  const FastHello hello{{250ms, 7}, 1, 2, 3, 4, true, true};
  const std::string bytes = encode_fast_hello(hello);
  EXPECT_EQ(decode_fast_hello(bytes), hello);
  EXPECT_FALSE(decode_fast_hello(bytes.substr(1)));
  for (const WatchTimers timers : {WatchTimers{0ms, 3}, {10ms, 0}, {2h, 3}})
    EXPECT_FALSE(decode_fast_hello(encode_fast_hello({timers})));
}

// The tag is from Python's hmac module.
TEST(DatagramSeal, IsHmacSha256EachTime) {
  DatagramSeal seal({.id = 1, .key = {7}});
  seal.seal(DatagramKind::hello, 1, "before");
  EXPECT_EQ(
      seal.seal(DatagramKind::hello, 2, "x").substr(17),
      std::string_view("\xeb\xcc\xfb\xcf\xdb\x64\x60\x33\x5f\x3e\x7d\xf1\xaa\xef\xdb\xb9", 16));
}

TEST(LinkCodec, KeepsEveryField) {
  Codec codec;
  const EndReport report{Problem(Code::hellos_stopped).within(Code::at, "a"),
                         {{parse_prefix("10.0.0.1"), Problem(Code::no_carrier, "four")},
                          {{}, Problem(Code::off_link, "six", "eth0")}},
                         9000,
                         true,
                         parse_prefix("::"),
                         true,
                         true,
                         {{250, true}, {500, true}, 1400}};
  EXPECT_EQ(std::get<EndReport>(codec.decode(std::string(codec.encode(report)))), report);
  const WatchOffer offer{7400, 99, {1, 2, 3}};
  EXPECT_EQ(std::get<WatchOffer>(codec.decode(std::string(codec.encode(offer)))), offer);
  EXPECT_THROW(codec.decode(std::string(codec.encode(WatchOffer{}))), Error);
}

}  // namespace
}  // namespace menger::test
