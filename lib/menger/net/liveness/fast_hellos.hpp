#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "menger/net/liveness/inflow.hpp"
#include "menger/net/liveness/link_watch.hpp"
#include "menger/net/liveness/liveness.hpp"
#include "menger/net/transport/readiness.hpp"
#include "menger/net/transport/udp.hpp"
#include "menger/net/wire/codec.hpp"

namespace menger {

/// Liveness by authenticated UDP datagrams: gives a LinkWatch its sockets and its clock.
///
/// Most of a hello's cost would be to wake the process for it. So hellos and probes have a socket
/// of their own, which is read when this node sends its own, with the times at which they came.
/// Only polls and urgent datagrams wake it, and hellos while a link awaits its first or strangers
/// fill the socket.
class FastHellos final : public Liveness, private LinkWatch::Wire {
 public:
  /// `wake` asks for a call of advance(). Throws Error if the address cannot be had.
  FastHellos(asio::io_context& io, const Address& listen, WatchTimers timers, LossOptions loss,
             std::function<Instant()> clock, std::function<void()> wake,
             Inflow::Count count_received);

  void watch(LinkHandle link) override;
  void forget(LinkHandle link) override;
  void set_timers(LinkHandle link, const OwnTimers& timers) override;
  void set_destination(LinkHandle link, std::optional<Destination> destination) override;
  void hear(LinkHandle link, const WatchOffer& offer) override;
  void send_urgent(LinkHandle link, const Signal& signal) override;

  std::vector<News> advance() override;
  Instant next_timeout() const override {
    return news_.empty() ? watch_.next_timeout() : Instant{};
  }
  std::uint64_t lost_hellos(LinkHandle link) const override;
  bool is_congested(LinkHandle link) const override;
  Prefix own_address() const override { return hello_socket_.own_address(); }

 private:
  struct Session {
    Reading reading;
    std::optional<Destination> destination;
  };

  void transmit(LinkHandle link, std::uint16_t port, std::string datagram) override;
  Traffic count_arrivals(LinkHandle link) override;
  bool is_surging(LinkHandle link) const override;

  void enter(LinkHandle link, HelloState state);
  void note_silence(LinkHandle link);
  void read_datagrams();
  void note_arrival(const LinkWatch::Arrival& arrival);
  void choose_alertness();
  void deliver(LinkHandle link, std::string_view payload);

  asio::io_context& io_;
  std::function<Instant()> clock_;
  std::function<void()> wake_;
  Inflow inflow_;
  WatchTimers timers_;
  UdpSocket hello_socket_;
  UdpSocket urgent_socket_;
  LinkWatch watch_;
  Codec codec_;
  std::map<LinkHandle, Session> sessions_;
  std::vector<News> news_;
  Instant last_read_{};
  Instant alert_until_;
  Readiness urgent_readiness_;
  std::optional<Readiness> hello_readiness_;
};

}  // namespace menger
