#pragma once

// Goes through the states of FastHellos, offers and all, but sends no hellos: it works out when the
// first would come and when they would be missed.

#include <map>

#include "menger/net/liveness/liveness.hpp"
#include "simulator/world.hpp"

namespace menger::test {

class ModelHellos final : public Liveness {
 public:
  ModelHellos(World& world, Machine& machine) : world_(world), machine_(machine) {}

  void watch(LinkHandle link) override;
  void forget(LinkHandle link) override;
  void set_timers(LinkHandle /*link*/, const OwnTimers& /*timers*/) override {}
  void set_destination(LinkHandle link, std::optional<Destination> destination) override;
  void hear(LinkHandle link, const WatchOffer& theirs) override;
  void send_urgent(LinkHandle link, const Signal& signal) override;

  std::vector<News> advance() override { return std::exchange(news_, {}); }
  Instant next_timeout() const override { return news_.empty() ? never : Instant{}; }
  std::uint64_t lost_hellos(LinkHandle /*link*/) const override { return 0; }
  bool is_congested(LinkHandle /*link*/) const override { return false; }
  Prefix own_address() const override { return {Family::ipv6, {}, 128}; }

  /// For when anything has changed at either end of the wire, or on it.
  static void review(World& world, LinkIndex wire);

 private:
  struct Session {
    Reading reading;
    /// Of the offers; 0 for none.
    std::uint64_t own_id = 0;
    std::uint64_t their_id = 0;
    std::optional<Plug> plug;
    Instant silent_at = never;
  };
  using Sessions = std::map<LinkHandle, Session>;

  /// Null if no daemon there sends hellos by the plug.
  static Sessions::value_type* session_at(World& world, Plug plug);
  bool hears(const Session& session) const;
  void offer(LinkHandle link, HelloState state);
  void expect_hello(LinkHandle link, Duration patience);
  void listen(LinkHandle link);
  void review(const Session& session) const;

  World& world_;
  Machine& machine_;
  Sessions sessions_;
  std::vector<News> news_;
};

}  // namespace menger::test
