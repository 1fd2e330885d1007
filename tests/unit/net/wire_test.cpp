#include <gtest/gtest.h>

#include <cstring>

#include "menger/graph/random.hpp"
#include "menger/net/address.hpp"
#include "menger/net/transport/packet_reader.hpp"
#include "menger/net/wire/codec.hpp"

namespace menger {
namespace {

template <typename Body>
Body round_trip(const Body& body) {
  Codec codec;
  const std::string bytes(codec.encode(body));
  return std::get<Body>(codec.decode(bytes));
}

Frame data_frame() {
  const Task task{{"s", {"t", "Zürich"}, Disjoint::node, 3}, {Protocol::dfs, Mode::lockstep}};
  Frame frame{.run = {"s", UINT64_MAX, 7, 5},
              .invitation = std::make_shared<Invitation>(Invitation{task, Duration(1234)}),
              .step = 9};
  for (std::uint32_t kind = 0; kind < names_of(MessageKind{}).size(); ++kind) {
    frame.messages.push_back({.kind = static_cast<MessageKind>(kind),
                              .half = Half::exit,
                              .round = 1,
                              .branch = 2,
                              .count = 3,
                              .cost = -max_total_cost,
                              .target = "t",
                              .numbers = {0, UINT32_MAX},
                              .hops = {{"s-a", "a", max_link_cost, 4, 5}},
                              .radius = 6});
  }
  frame.messages.emplace_back();
  return frame;
}

TEST(Codec, CarriesEveryFieldOfADataFrame) {
  const Frame sent = data_frame();
  const Frame got = round_trip(sent);
  EXPECT_EQ(got.run, sent.run);
  EXPECT_EQ(got.step, sent.step);
  EXPECT_EQ(got.messages, sent.messages);
  ASSERT_TRUE(got.invitation);
  EXPECT_EQ(got.invitation->lifetime, Duration(1234));
  const Task& task = got.invitation->task;
  EXPECT_EQ(task.request.from, "s");
  EXPECT_EQ(task.request.to, sent.invitation->task.request.to);
  EXPECT_EQ(task.request.disjoint, Disjoint::node);
  EXPECT_EQ(task.request.count, 3);
  EXPECT_EQ(task.options.protocol, Protocol::dfs);
  EXPECT_EQ(task.options.mode, Mode::lockstep);
}

TEST(Codec, CarriesTheEndsOfARun) {
  const Frame closed =
      round_trip(Frame{.run = {"s"}, .kind = FrameKind::closed, .messages_sent = 42});
  EXPECT_EQ(closed.kind, FrameKind::closed);
  EXPECT_EQ(closed.messages_sent, 42);
  EXPECT_FALSE(closed.invitation);

  const Frame aborted = round_trip(
      Frame{.run = {"s"}, .kind = FrameKind::abort, .error = ErrorKind::denied, .reason = "no"});
  EXPECT_EQ(aborted.kind, FrameKind::abort);
  EXPECT_EQ(aborted.error, ErrorKind::denied);
  EXPECT_EQ(aborted.reason, "no");
}

TEST(Codec, FitsTheLongestHandshakeIntoItsBound) {
  const std::string name(1024, 'n');
  const Greeting greeting{.name = name,
                          .incarnation = 8,
                          .port = {name, name, max_link_cost, Direction::in},
                          .hold = std::chrono::hours(1)};
  EXPECT_EQ(round_trip(greeting), greeting);
  EXPECT_LE(Codec().encode(greeting).size(), max_handshake_bytes);

  Refusal refusal{"x", true};
  EXPECT_EQ(round_trip(refusal), refusal);
  while (refusal.reason.size() < 2 * max_handshake_bytes) refusal.reason += "€";
  EXPECT_LE(Codec().encode(refusal).size(), max_handshake_bytes);
  EXPECT_TRUE(round_trip(refusal).reason.ends_with("€"));
}

TEST(Codec, RefusesValuesOutOfRange) {
  const auto carrying = [](const Message& message) {
    return Frame{.run = {"s"}, .messages = {message}};
  };
  EXPECT_THROW(round_trip(carrying({.half = static_cast<Half>(2)})), Error);
  EXPECT_THROW(round_trip(carrying({.cost = max_total_cost + 1})), Error);
  EXPECT_THROW(round_trip(carrying({.hops = {{"l", "t", -1}}})), Error);
  EXPECT_THROW(round_trip(Frame{}), Error);
  EXPECT_THROW(round_trip(Greeting{.name = "a", .port = {"b", "l", -1}}), Error);
  EXPECT_THROW(Codec().decode(""), Error);
}

TEST(Codec, SkipsOrMarksWhatItDoesNotKnow) {
  Codec codec;
  const auto is_skipped = [&codec](const auto& body) {
    return std::holds_alternative<Unknown>(codec.decode(std::string(codec.encode(body))));
  };
  EXPECT_TRUE(std::holds_alternative<Unknown>(codec.decode("\xfa\x07\x01x")));
  EXPECT_TRUE(is_skipped(Frame{.run = {"s"}, .kind = static_cast<FrameKind>(99)}));
  EXPECT_TRUE(std::holds_alternative<Unknown>(codec.decode("\x32\x04\xfa\x07\x01x")));
  EXPECT_TRUE(is_skipped(Signal{{"s", "t"}, sig::Probe{{static_cast<Policy>(98)}}}));
  EXPECT_EQ(round_trip(Frame{.run = {"s"}, .messages = {{static_cast<MessageKind>(99)}}}).reason,
            "unknown message kind 99");
  const EndReport report{.problem = Problem(static_cast<Code>(200), "eth0", "x")};
  EXPECT_EQ(describe(round_trip(report).problem), "problem 200 with eth0, x");
}

TEST(Codec, CarriesEveryKindOfSignal) {
  const Problem problem = Problem(Code::no_carrier, "eth0").within(Code::at, "a");
  const Terms terms{Policy::spread, 2, {parse_prefix("::/0")}, {parse_prefix("10.0.0.0/8")}};
  const PathCondition condition{1400, {Family::ipv4}, {Family::ipv6}, {problem}, true, 5, 6, 7, 8,
                                true};
  const Outline outline{Disjoint::node, 3, {"s", "t"}, 9, {{"x"}, {"l"}, 2}, true};
  const std::vector<decltype(Signal::body)> bodies{
      sig::Probe{terms, true, true},
      sig::Install{terms, outline, true, condition},
      sig::Refresh{},
      sig::Remove{},
      sig::Accept{terms, condition, {{"a", "l"}}, 4},
      sig::Installed{true, condition},
      sig::Refuse{{ErrorKind::denied, {problem}, {{"a", "l"}}}, {Family::ipv6}},
      sig::Removed{},
      sig::Failure{problem},
      sig::Report{condition},
      CopyTally{{1, 2, 3, 4}, true}};
  ASSERT_EQ(bodies.size(), std::variant_size_v<decltype(Signal::body)>);
  for (const auto& body : bodies) {
    const Signal signal{{"s", "t", UINT64_MAX, 3}, body, {"s-a", "a-t"}, 1};
    EXPECT_EQ(round_trip(signal), signal) << body.index();
  }
  EXPECT_THROW(round_trip(Signal{{"s", "t"}, sig::Refuse{}}), Error) << "a refusal has a cause";
}

TEST(Codec, RefusesToSendAnOversizedFrameAndCarriesOn) {
  Codec codec;
  try {
    codec.encode(Frame{.run = {"s"}, .messages = {{.target = std::string(max_packet_bytes, 't')}}});
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), ErrorKind::exhausted);
  }
  EXPECT_EQ(codec.encode(Hello{}), std::string_view("\x1a\x00", 2));
}

TEST(Codec, DecodesOrRefusesDamagedBytes) {
  Codec codec;
  const std::string intact(codec.encode(data_frame()));
  Random random(1);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string bytes = intact;
    bytes[random.below(bytes.size())] = static_cast<char>(random.below(128));
    try {
      codec.decode(bytes);
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
}

/// Feeds a stream in pieces of random size.
std::vector<std::string> split(std::string_view stream, std::size_t limit, Random& random) {
  PacketReader reader;
  std::vector<std::string> packets;
  while (!stream.empty()) {
    const std::span<char> space = reader.space();
    const std::size_t wanted = random.chance(0.5) ? random.between(1U, 7U) : stream.size();
    const std::size_t size = std::min({wanted, space.size(), stream.size()});
    std::memcpy(space.data(), stream.data(), size);
    reader.commit(size);
    stream.remove_prefix(size);
    while (const auto packet = reader.next(limit)) packets.emplace_back(*packet);
  }
  return packets;
}

TEST(PacketReader, FindsThePacketsHoweverTheStreamIsCut) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    std::vector<std::string> packets;
    std::string stream;
    for (char letter = 'a'; letter <= 'z'; ++letter) {
      packets.emplace_back(random.below(1U << random.below(19U)), letter);
      append_packet(stream, packets.back());
    }
    EXPECT_TRUE(split(stream, max_packet_bytes, random) == packets) << "seed " << seed;
  }
}

TEST(PacketReader, RefusesALengthAboveTheLimitAtOnce) {
  Random random(0);
  const std::string_view stream("\0\0\0\3abc", 7);
  EXPECT_EQ(split(stream, 3, random), std::vector<std::string>{"abc"});
  EXPECT_THROW(split(stream.substr(0, 4), 2, random), Error);
}

TEST(Address, ReadsWhatItWrites) {
  for (const char* text : {"127.0.0.1:1", "[::1]:65535", "[fe80::1%eth0]:7", "a-1.example:7400"}) {
    EXPECT_EQ(to_string(parse_address(text)), text);
  }
  for (const char* text : {"", "a", "a:", ":1", "a:0", "a:65536", "a:1x", "::1:7", "[::1]", "[a]:1",
                           "1.2.3:4", "256.0.0.1:4", "http://a:1", "a b:1"}) {
    EXPECT_THROW(parse_address(text), Error) << text;
  }
}

TEST(Address, KnowsLoopback) {
  for (const char* host : {"127.0.0.1", "127.9.9.9", "::1", "localhost"}) {
    EXPECT_TRUE(is_loopback({host, 1})) << host;
  }
  for (const char* host :
       {"0.0.0.0", "::", "128.0.0.1", "127.0.0.1.example", "localhost.example"}) {
    EXPECT_FALSE(is_loopback({host, 1})) << host;
  }
}

}  // namespace
}  // namespace menger
