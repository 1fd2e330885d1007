#pragma once

// Tells within milliseconds whether a link still carries packets, as a BFD session does. A link's
// connection cannot: it is slow to time out, and may take another way than the traffic.

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "menger/links/link_table.hpp"
#include "menger/net/liveness/watch_timers.hpp"
#include "menger/net/wire/watch_offer.hpp"
#include "menger/protection/signal.hpp"

namespace menger {

class Liveness {
 public:
  struct Reading {
    HelloState state = HelloState::unoffered;
    /// Over all the link's connections.
    LinkQuality quality;
  };
  /// The link's connection should be closed.
  struct HangUp {
    std::string reason;
  };
  struct News {
    LinkHandle link = 0;
    /// An offer is to go over the link's connection. A signal has come by send_urgent().
    std::variant<Reading, WatchOffer, Signal, HangUp> body;
  };

  virtual ~Liveness() = default;

  /// For as long as the link's connection lasts.
  virtual void watch(LinkHandle link) = 0;
  virtual void forget(LinkHandle link) = 0;
  /// Does nothing for a link that is not watched.
  virtual void set_timers(LinkHandle link, const OwnTimers& timers) = 0;
  /// Nothing goes out until it has one.
  virtual void set_destination(LinkHandle link, std::optional<Destination> destination) = 0;
  virtual void hear(LinkHandle link, const WatchOffer& offer) = 0;
  /// Waits for no stream, and may be lost.
  virtual void send_urgent(LinkHandle link, const Signal& signal) = 0;

  /// Sends what is due, and returns what has happened since the last call.
  virtual std::vector<News> advance() = 0;
  virtual Instant next_timeout() const = 0;

  /// Over all the link's connections.
  virtual std::uint64_t lost_hellos(LinkHandle link) const = 0;
  /// Its hellos arrive, but a queue has lately held them up or dropped some.
  virtual bool is_congested(LinkHandle link) const = 0;
  /// The address that it listens on; all zeros for every one.
  virtual Prefix own_address() const = 0;
};

}  // namespace menger
