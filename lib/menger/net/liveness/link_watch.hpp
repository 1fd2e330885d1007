#pragma once

// Watches links with fast hellos, and carries urgent packets, as authenticated datagrams. They wait
// for no stream and no retransmission. Keys come over each link's connection and end with it. It
// has no socket or clock of its own.
//
// A link that falls silent keeps its connection for a while, and both ends start the watch afresh
// with new offers. A handshake takes long enough to make a busy node miss hellos on its other
// links, so reconnecting after every false alarm could bring down a whole network.

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/net/liveness/datagram_seal.hpp"
#include "menger/net/liveness/watch_timers.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

/// How long a watch that starts afresh may wait for its first hello.
inline constexpr std::chrono::seconds renewal_time{1};

class LinkWatch {
 public:
  using Send = std::function<void(LinkHandle, std::uint16_t port, std::string_view datagram)>;

  LinkWatch(std::uint16_t own_port, WatchTimers timers, Send send)
      : own_port_(own_port), timers_(timers), send_(std::move(send)) {}

  /// Returns the offer to send to the neighbour.
  WatchOffer add(LinkHandle link);
  void remove(LinkHandle link) { links_.erase(link); }
  /// A second offer means that the neighbour has missed our hellos. The watch then starts afresh,
  /// and the result is the offer to send back.
  std::optional<WatchOffer> handle_offer(LinkHandle link, const WatchOffer& offer, Instant now);
  /// For a link that has fallen silent: the offer to send, or nothing if the last one was in vain.
  std::optional<WatchOffer> renew(LinkHandle link, Instant now);

  struct Arrival {
    LinkHandle link;
    /// From now on, silence on the link is noticed.
    bool is_first;
    std::string_view payload;  ///< Empty for a hello.
    /// How many datagrams before it never came.
    std::uint64_t lost;
  };
  /// `now` is when it came. Nothing for a datagram that is forged, replayed or for an earlier
  /// offer.
  std::optional<Arrival> handle_datagram(std::string_view datagram, Instant now);
  /// Does nothing if the neighbour has made no offer.
  void send(LinkHandle link, std::string_view payload);

  /// Sends the hellos that are due, and returns the links that have fallen silent. Datagrams that
  /// have arrived must be handled first.
  std::vector<LinkHandle> advance(Instant now);
  Instant next_timeout() const;

 private:
  struct Watched {
    DatagramSeal own;
    std::optional<DatagramSeal> theirs;
    std::uint64_t sent = 0;
    std::uint64_t received = 0;
    Instant silent_at = Instant::max();
  };

  void send_hellos(Instant now);
  WatchOffer start_afresh(LinkHandle link, Instant now);

  std::uint16_t own_port_;
  WatchTimers timers_;
  Send send_;
  std::map<LinkHandle, Watched> links_;
  /// All links share it, so that the process wakes once for them.
  Instant hello_at_ = Instant::max();
};

}  // namespace menger
