#include <gtest/gtest.h>

#include "menger/net/liveness/link_watch.hpp"
#include "menger/net/wire/codec.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

class Watch : public testing::Test {
 protected:
  Watch() {
    const WatchOffer from_near = near.add(1);
    near.handle_offer(1, far.add(2), {});
    far.handle_offer(2, from_near, {});
  }

  std::string to_near;
  LinkWatch near{7400, {10ms, 3}, [](LinkHandle, std::uint16_t, std::string_view) {}};
  LinkWatch far{7400, {10ms, 3}, [this](LinkHandle, std::uint16_t, std::string_view bytes) {
                  to_near = bytes;
                }};
};

TEST_F(Watch, NoticesSilenceOnlyAfterAFirstHelloAndThreeMissedOnes) {
  for (const Instant now : {10ms, 20ms, 30ms, 40ms}) EXPECT_TRUE(near.advance(now).empty());
  EXPECT_TRUE(near.handle_datagram(to_near, 45ms).value().is_first);
  for (const Instant now : {50ms, 60ms, 70ms}) EXPECT_TRUE(near.advance(now).empty());
  EXPECT_EQ(near.next_timeout(), 75ms);
  EXPECT_EQ(near.advance(75ms), std::vector<LinkHandle>{1});
}

TEST_F(Watch, OutlastsTwoLostHellosThoughTheThirdIsALittleLate) {
  near.handle_datagram(to_near, {});
  Instant sent{};
  for (int hello = 1; hello <= 9; ++hello) {
    sent = far.next_timeout();
    far.advance(sent);
    const Instant arrival = sent + hello * 100us;
    EXPECT_TRUE(near.advance(arrival).empty()) << hello;
    if (hello % 3 == 0) near.handle_datagram(to_near, arrival);
  }
  EXPECT_GT(sent, 85ms) << "more hellos would cost processor time";
}

TEST_F(Watch, CountsTheDatagramsThatNeverCame) {
  EXPECT_EQ(near.handle_datagram(to_near, {}).value().lost, 0);
  for (int hello = 0; hello < 3; ++hello) far.send(2, {});
  EXPECT_EQ(near.handle_datagram(to_near, {}).value().lost, 2);
}

TEST_F(Watch, DoesNotBlameANeighbourForItsOwnStall) {
  near.handle_datagram(to_near, {});
  EXPECT_TRUE(near.advance(500ms).empty());
  EXPECT_EQ(near.advance(510ms), std::vector<LinkHandle>{1});
}

TEST_F(Watch, StartsAfreshAtBothEndsAfterAFalseAlarm) {
  near.handle_datagram(to_near, {});
  far.send(2, "stale");
  const std::string stale = to_near;
  const WatchOffer reply = far.handle_offer(2, near.renew(1, 30ms).value(), 31ms).value();
  EXPECT_FALSE(near.handle_offer(1, reply, 32ms)) << "the offers would go back and forth for ever";
  EXPECT_FALSE(near.handle_datagram(stale, 32ms));
  EXPECT_TRUE(near.handle_datagram(to_near, 32ms).value().is_first);
}

TEST_F(Watch, GivesUpIfStartingAfreshBringsNoHello) {
  near.handle_datagram(to_near, {});
  ASSERT_TRUE(near.renew(1, {}));
  for (Instant now = 10ms; now < renewal_time; now += 10ms) EXPECT_TRUE(near.advance(now).empty());
  EXPECT_EQ(near.advance(renewal_time), std::vector<LinkHandle>{1});
  EXPECT_FALSE(near.renew(1, renewal_time));
}

TEST_F(Watch, IgnoresWhatIsAlteredReplayedOrOfAnEarlierConnection) {
  far.send(2, "urgent");
  for (std::size_t byte = 0; byte < to_near.size(); ++byte) {
    std::string altered = to_near;
    altered[byte] ^= 1;
    EXPECT_FALSE(near.handle_datagram(altered, {}));
    EXPECT_FALSE(near.handle_datagram(to_near.substr(0, byte), {}));
  }
  EXPECT_EQ(near.handle_datagram(to_near, {}).value().payload, "urgent");
  EXPECT_FALSE(near.handle_datagram(to_near, {}));
  far.send(2, "late");
  near.add(1);
  near.handle_offer(1, {.interval = 10ms, .multiplier = 3}, {});
  EXPECT_FALSE(near.handle_datagram(to_near, {}));
}

// The tag is from Python's hmac module.
TEST(DatagramSeal, IsHmacSha256EachTime) {
  DatagramSeal seal({.id = 1, .key = {7}});
  seal.seal(1, "before");
  EXPECT_EQ(
      seal.seal(2, "x").substr(17),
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
                         {250, true}};
  EXPECT_EQ(std::get<EndReport>(codec.decode(std::string(codec.encode(report)))), report);
  const WatchOffer offer{7400, 99, {1, 2, 3}, 10ms, 3};
  EXPECT_EQ(std::get<WatchOffer>(codec.decode(std::string(codec.encode(offer)))), offer);
  EXPECT_THROW(codec.decode(std::string(codec.encode(WatchOffer{}))), Error);
}

}  // namespace
}  // namespace menger
