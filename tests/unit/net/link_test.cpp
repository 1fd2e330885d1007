// Links over channels in memory, in virtual time.

#include <gtest/gtest.h>

#include <deque>

#include "menger/net/sessions/link_set.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

/// One end of a connection, and what is on its way there.
struct End {
  ChannelHandler* handler = nullptr;
  std::deque<std::function<void(ChannelHandler&)>> inbox;
  std::size_t inbox_bytes = 0;
};

class MemoryChannel final : public Channel {
 public:
  MemoryChannel(End& near, End& far) : near_(near), far_(far) {}
  ~MemoryChannel() override {
    near_.handler = nullptr;
    far_.inbox.emplace_back([](ChannelHandler& handler) { handler.handle_closed("closed"); });
  }

  void attach(ChannelHandler& handler, std::size_t) override { near_.handler = &handler; }
  void send(std::string_view packet) override {
    far_.inbox_bytes += packet.size();
    far_.inbox.emplace_back([&far = far_, bytes = std::string(packet)](ChannelHandler& handler) {
      far.inbox_bytes -= bytes.size();
      handler.handle_packet(bytes);
    });
  }
  void flush() override {}
  std::size_t queued_bytes() const override { return far_.inbox_bytes; }
  std::string remote_host() const override { return "memory"; }

 private:
  End& near_;
  End& far_;
};

struct World {
  Instant now{};
  std::deque<End> ends;
};

class Host final : public LinkOwner, public Dialler {
 public:
  Host(World& world, std::string name, const std::string& neighbour)
      : world_(world), name_(std::move(name)) {
    config.links = {{.port = {neighbour, "l"}, .address = Address{neighbour, 1}}};
  }

  void start(std::uint64_t incarnation) { links.emplace(*this, *this, name_, incarnation, config); }
  LinkStatus status() const { return links->status().front(); }
  void advance() {
    if (!links || due_ > now()) return;
    due_ = links->advance();
  }

  Instant now() const override { return world_.now; }
  void wake_at(Instant time) override { due_ = std::min(due_, time); }
  void handle_link_up(LinkHandle, const Port& agreed) override { port = agreed; }
  void handle_link_change(LinkHandle, const Port& agreed) override { port = agreed; }
  void handle_link_down(LinkHandle, const Port&, const std::string& reason) override {
    losses.push_back(reason);
  }
  void handle_shut_out(LinkHandle, const std::string&) override {}
  void handle_frame(LinkHandle, Frame) override { ++frames; }
  void handle_packet(LinkHandle, Packet&&) override {}
  std::optional<LinkConfig> admit(std::string_view, const Greeting&) override { return {}; }
  void handle_other_version(const std::string&) override {}
  void handle_failed_attempt(const std::string& text) override { failed_attempts.push_back(text); }

  std::unique_ptr<Channel> dial(const Address&, Transport) override {
    dials.push_back(now());
    End& near = world_.ends.emplace_back();
    End& far = world_.ends.emplace_back();
    if (peer != nullptr && peer->links) {
      near.inbox.emplace_back([](ChannelHandler& handler) { handler.handle_connected(); });
      peer->links->handle_accepted(std::make_unique<MemoryChannel>(far, near));
    } else {
      near.inbox.emplace_back([](ChannelHandler& handler) { handler.handle_closed("refused"); });
    }
    return std::make_unique<MemoryChannel>(near, far);
  }

  NetworkConfig config;
  Host* peer = nullptr;
  std::optional<LinkSet> links;
  Port port;
  std::vector<Instant> dials;
  std::vector<std::string> losses;
  std::vector<std::string> failed_attempts;
  int frames = 0;

 private:
  World& world_;
  std::string name_;
  Instant due_{};
};

struct Pair {
  explicit Pair(std::uint64_t seed = 0) : random(seed) {
    a.peer = &b;
    b.peer = &a;
  }

  /// Each connection keeps its order; between connections the order is random.
  void run(Duration span) {
    for (const Instant until = world.now + span; world.now < until; world.now += 1ms) {
      a.advance();
      b.advance();
      for (End& end : world.ends) {
        if (end.handler == nullptr || end.inbox.empty() || !random.chance(0.4)) continue;
        const auto event = std::move(end.inbox.front());
        end.inbox.pop_front();
        event(*end.handler);
      }
    }
  }

  void start() {
    a.start(1);
    b.start(2);
    run(200ms);
  }

  Random random;
  World world;
  Host a{world, "a", "b"};
  Host b{world, "b", "a"};
};

TEST(LinkMachine, ExactlyOneEndYieldsWhenGreetingsCross) {
  EXPECT_EQ(find_transition(LinkState::handshaking, LinkEvent::called_by_smaller),
            (Transition{LinkAction::adopt, LinkState::up}));
  EXPECT_EQ(find_transition(LinkState::handshaking, LinkEvent::called_by_larger),
            (Transition{LinkAction::decline, LinkState::handshaking}));
}

TEST(LinkMachine, NoStateWaitsForEverOrLeavesACallerUnanswered) {
  using enum LinkState;
  for (const LinkState state : {down, connecting, handshaking, up}) {
    EXPECT_NE(find_transition(state, LinkEvent::timeout).value().next, state);
    EXPECT_TRUE(find_transition(state, LinkEvent::called_by_smaller));
    EXPECT_TRUE(find_transition(state, LinkEvent::called_by_larger));
    EXPECT_EQ(find_transition(state, LinkEvent::failed).has_value(), state != down);
  }
}

TEST(Links, ComeUpExactlyOnceHoweverTheDiallingCrosses) {
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    Pair pair(seed);
    pair.start();
    for (Host* host : {&pair.a, &pair.b}) host->links->send(0, Frame{.run = {"s"}});
    pair.run(100ms);
    for (const Host* host : {&pair.a, &pair.b}) {
      ASSERT_EQ(host->status().state, LinkState::up);
      ASSERT_EQ(host->status().counters.times_up, 1);
      ASSERT_EQ(host->frames, 1);
    }
  }
}

TEST(Links, BackOffUpToTheCap) {
  Pair pair;
  pair.a.start(1);
  pair.run(20s);
  ASSERT_GT(pair.a.dials.size(), 20);
  Duration most = 50ms;
  for (std::size_t i = 1; i < pair.a.dials.size(); ++i) {
    const Duration pause = pair.a.dials[i] - pair.a.dials[i - 1];
    EXPECT_GE(pause, most / 2);
    EXPECT_LE(pause, most + 25ms);  // the refusal takes a moment to arrive
    most = std::min<Duration>(2 * most, 1s);
  }
}

TEST(Links, SendHellosOftenEnoughForTheNeighboursHoldTime) {
  Pair pair;
  pair.a.config.timers.hold = 150ms;
  pair.start();
  pair.run(20s);
  EXPECT_EQ(pair.a.status().state, LinkState::up);
  EXPECT_TRUE(pair.a.losses.empty());
}

TEST(Links, AreReplacedOnlyByANewIncarnation) {
  for (const std::uint64_t incarnation : {2, 3}) {
    Pair pair;
    pair.start();
    Host twin(pair.world, "b", "a");
    twin.peer = &pair.a;
    twin.start(incarnation);
    twin.advance();
    pair.b.peer = nullptr;
    pair.run(100ms);
    const bool restarted = incarnation != 2;
    EXPECT_EQ(twin.status().state == LinkState::up, restarted);
    EXPECT_EQ(pair.a.losses,
              std::vector<std::string>(restarted ? 1 : 0, "the neighbour restarted"));
  }
}

TEST(Links, AreResetWhenTheSendQueueIsFull) {
  Pair pair;
  pair.start();
  const Frame large{.run = {"s"}, .messages = {{.target = std::string(3U << 20U, 't')}}};
  for (int i = 0; i < 5; ++i) pair.a.links->send(0, large);
  EXPECT_TRUE(pair.a.losses.empty());
  for (int i = 0; i < 5; ++i) pair.a.links->send(0, large);
  ASSERT_EQ(pair.a.losses.size(), 1);
  EXPECT_TRUE(pair.a.losses.front().starts_with("the neighbour does not keep up"));
}

TEST(Links, StayUpAndAgreeWheneverACostChanges) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Pair pair(seed);
    pair.a.start(1);
    pair.b.start(2);
    // The first changes fall into the handshake.
    for (int change = 0; change < 6; ++change) {
      pair.run(std::chrono::milliseconds(pair.random.below(6)));
      Host& host = pair.random.chance(0.5) ? pair.a : pair.b;
      host.config.links.front().port.cost = pair.random.below(3);
      host.config.links.front().capacity = pair.random.below(3);
      host.links->reconfigure(host.config.links);
    }
    pair.run(200ms);
    for (const auto& [near, far] : {std::pair{&pair.a, &pair.b}, std::pair{&pair.b, &pair.a}}) {
      const LinkConfig& own = near->config.links.front();
      const LinkConfig& theirs = far->config.links.front();
      ASSERT_EQ(near->status().counters.times_up, 1);
      ASSERT_TRUE(near->losses.empty());
      ASSERT_EQ(near->port.cost, own.port.cost);
      ASSERT_EQ(near->port.cost_in(), theirs.port.cost);
      ASSERT_EQ(near->port.capacity,
                std::min(own.capacity.value_or(9), theirs.capacity.value_or(9)));
    }
  }
}

TEST(Links, AreHeldOutEverLongerOnceTheyKeepFlapping) {
  Pair pair;
  pair.start();
  const auto wait_after_failure = [&pair] {
    pair.a.links->drop(0, "it flaps");
    do pair.run(1ms);
    while (pair.a.status().state != LinkState::up);
    return round<std::chrono::seconds>(pair.a.links->held_out_until(0) - pair.world.now);
  };
  for (const auto wait : {0s, 0s, 1s, 2s, 4s, 8s, 16s, 16s}) EXPECT_EQ(wait_after_failure(), wait);
  pair.run(33s);
  EXPECT_EQ(wait_after_failure(), 0s);
}

TEST(Handshake, WantsEqualVersionsButNotEqualCosts) {
  Greeting a{.name = "a", .port = {"b", "l", cost_unit}};
  Greeting b{.version = 1, .name = "b", .port = {"a", "l", 2 * cost_unit}};
  EXPECT_EQ(find_disagreement(a, b),
            "the ends disagree on the protocol version: 2 at 'a' but 1 at 'b'");
  b.version = a.version;
  EXPECT_EQ(find_disagreement(a, b), std::nullopt);

  a.port.direction = Direction::in;
  b.port.direction = Direction::out;
  for (const Port& agreed : {agree_on(a.port, b.port), agree_on(b.port, a.port)}) {
    EXPECT_EQ(agreed.cost, b.port.cost) << "a one-way link costs what its tail says";
    EXPECT_EQ(agreed.reverse_cost, std::nullopt);
  }
}

TEST(Handshake, PairsOutWithInAndBothWithBoth) {
  using enum Direction;
  for (const auto& [here, fitting] : {std::pair{both, both}, {out, in}, {in, out}}) {
    for (const Direction there : {both, out, in}) {
      const Greeting a{.name = "a", .port = {"b", "l", 1, here}};
      const Greeting b{.name = "b", .port = {"a", "l", 1, there}};
      EXPECT_EQ(find_disagreement(a, b).has_value(), there != fitting);
      EXPECT_EQ(find_disagreement(a, b), find_disagreement(b, a));
    }
  }
}

}  // namespace
}  // namespace menger
