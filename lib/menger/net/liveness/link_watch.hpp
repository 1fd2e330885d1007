#pragma once

// Watches links with fast hellos, and carries urgent packets, as authenticated datagrams. They wait
// for no stream and no retransmission. Keys come over each link's connection and end with it. It
// has no socket or clock of its own.
//
// A busy link is not a failed one, and three things tell them apart. An end whose neighbour is
// overdue polls it, so that a few lost hellos are made up for in time. A link that is known to be
// congested has an allowance. And a queue that fills all at once, with no hello to tell of it,
// shows as the bulk traffic that comes in the hellos' place.
//
// A link that falls silent keeps its connection for a while, and both ends start the watch afresh
// with new offers. A handshake takes long enough to make a busy node miss hellos on its other
// links, so reconnecting after every false alarm could bring down a whole network.

#include <array>
#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "menger/base/link_handle.hpp"
#include "menger/links/traffic.hpp"
#include "menger/net/liveness/datagram_seal.hpp"
#include "menger/net/liveness/link_gauge.hpp"

namespace menger {

/// How long a watch that starts afresh may wait for its first hello.
inline constexpr std::chrono::seconds renewal_time{1};

class LinkWatch {
 public:
  class Wire {
   public:
    virtual ~Wire() = default;
    virtual void transmit(LinkHandle link, std::uint16_t port, std::string datagram) = 0;
    /// All that has come over the link; zeros if that cannot be told.
    virtual Traffic count_arrivals(LinkHandle link) = 0;
    /// Far more than usual comes by an interface that it shares.
    virtual bool is_surging(LinkHandle link) const = 0;
  };

  /// The wire must outlive it.
  LinkWatch(std::uint16_t own_port, const LossOptions& loss, Wire& wire)
      : own_port_(own_port), loss_options_(loss), wire_(wire) {}

  /// Returns the offer to send to the neighbour.
  WatchOffer add(LinkHandle link, const WatchTimers& timers);
  void remove(LinkHandle link);
  /// The neighbour learns of them from the hellos.
  void set_timers(LinkHandle link, const WatchTimers& timers, Instant now);
  /// Probes are packets of the family, of up to that size. With 0 there are none.
  void set_probes(LinkHandle link, Family family, std::uint32_t mtu);
  /// A second offer means that the neighbour has missed our hellos. The watch then starts afresh,
  /// and the result is the offer to send back.
  std::optional<WatchOffer> handle_offer(LinkHandle link, const WatchOffer& offer, Instant now);
  /// For a link that has fallen silent: the offer to send, or nothing if the last one was in vain.
  std::optional<WatchOffer> renew(LinkHandle link, Instant now);

  struct Arrival {
    LinkHandle link;
    /// From now on, silence on the link is noticed.
    bool is_first = false;
    /// Call send_hello(), once all that has arrived is handled.
    bool wants_hello = false;
    /// Empty but for what the neighbour gave to send_urgent().
    std::string_view urgent;
  };
  /// `now` is when it came. Nothing for a datagram that is forged, replayed or for an earlier
  /// offer.
  std::optional<Arrival> handle_datagram(std::string_view datagram, Instant now);
  // These do nothing if the neighbour has made no offer.
  /// Round trips are measured by `now`, so it should be fresh.
  void send_hello(LinkHandle link, Instant now);
  void send_urgent(LinkHandle link, std::string_view payload);

  struct Due {
    /// Call send_hello() for each.
    std::vector<LinkHandle> hellos;
    std::vector<LinkHandle> silent;
  };
  /// Datagrams that have arrived must be handled first.
  Due advance(Instant now);
  Instant next_timeout() const { return due_; }

  /// Null for a link that has never been added.
  const LinkGauge* gauge(LinkHandle link) const;

 private:
  /// Of a neighbour's silence.
  struct Wait {
    Instant poll_at = never;
    Instant ends = never;
    /// No traffic puts the end off beyond this.
    Instant ends_at_last = never;
    /// When it was last looked at; nothing before the first poll.
    std::optional<Traffic> arrivals;
  };
  struct Watched {
    DatagramSeal own;
    LinkGauge* gauge;
    WatchTimers timers;
    Family family = Family::ipv4;
    std::optional<DatagramSeal> theirs;
    /// Nothing before its first hello.
    std::optional<WatchTimers> their_timers;
    /// The last numbers, by DatagramKind.
    std::array<std::uint64_t, datagram_kinds> sent{};
    std::array<std::uint64_t, datagram_kinds> received{};
    /// Of a probe that is to follow the next hello.
    std::optional<std::uint32_t> probe_size;
    Instant hello_at = never;
    Instant heard_at{};
    Wait wait;
  };

  WatchOffer new_offer(LinkHandle link);
  WatchOffer start_afresh(LinkHandle link, Instant now);
  void send(LinkHandle link, Watched& watched, DatagramKind kind, std::string_view payload);
  void schedule_hello(Watched& watched, Instant now);
  void note_life(Watched& watched, Instant now);
  /// Returns whether the wait is over.
  bool await(LinkHandle link, Watched& watched, Instant now);

  std::uint16_t own_port_;
  LossOptions loss_options_;
  Wire& wire_;
  std::map<LinkHandle, Watched> links_;
  std::unordered_map<std::uint64_t, LinkHandle> by_id_;
  std::map<LinkHandle, LinkGauge> gauges_;
  Instant due_ = never;
};

}  // namespace menger
