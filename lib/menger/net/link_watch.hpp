#pragma once

// Watches links with fast hellos, and carries urgent packets, as authenticated datagrams. They wait
// for no stream and no retransmission. Keys come over each link's connection and end with it. It
// has no socket or clock of its own.

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/net/address.hpp"
#include "menger/net/watch_offer.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

struct WatchTimers {
  std::chrono::milliseconds interval{100};
  std::uint32_t multiplier = 3;

  bool operator==(const WatchTimers&) const = default;
};

class LinkWatch {
 public:
  using Send = std::function<void(const Address&, std::string_view datagram)>;

  LinkWatch(std::uint16_t own_port, WatchTimers timers, Send send)
      : own_port_(own_port), timers_(timers), send_(std::move(send)) {}

  /// `host` is the neighbour's IP address. Returns the offer to send to it.
  WatchOffer add(LinkHandle link, std::string host);
  void remove(LinkHandle link) { links_.erase(link); }
  void handle_offer(LinkHandle link, const WatchOffer& offer, Instant now);

  struct Arrival {
    LinkHandle link;
    /// From now on, silence on the link is noticed.
    bool is_first;
    std::string_view payload;  ///< Empty for a hello.
  };
  /// Nothing for a datagram that is forged, replayed or of an earlier connection.
  std::optional<Arrival> handle_datagram(std::string_view datagram, Instant now);
  /// Does nothing if the neighbour has made no offer.
  void send(LinkHandle link, std::string_view payload);

  /// Sends the hellos that are due, and returns the links that have fallen silent. Datagrams that
  /// have arrived must be handled first.
  std::vector<LinkHandle> advance(Instant now);
  Instant next_timeout() const;

 private:
  struct Watched {
    WatchOffer own;
    std::optional<WatchOffer> theirs;
    Address address;
    std::uint64_t sent = 0;
    std::uint64_t received = 0;
    Instant silent_at = Instant::max();
  };

  void send(Watched& watched, std::string_view payload);

  std::uint16_t own_port_;
  WatchTimers timers_;
  Send send_;
  std::map<LinkHandle, Watched> links_;
  /// All links share it, so that the process wakes once for them.
  Instant hello_at_ = Instant::max();
};

}  // namespace menger
