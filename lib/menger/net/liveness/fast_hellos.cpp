#include "menger/net/liveness/fast_hellos.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace menger {
namespace {

/// So that a flood of datagrams cannot keep the loop from all else.
constexpr std::size_t max_datagrams_per_turn = 8192;
constexpr Duration alert_time = std::chrono::seconds(1);
/// The kernel stamps a datagram a moment before it can be read.
constexpr Duration stamp_lead = std::chrono::milliseconds(10);

}  // namespace

FastHellos::FastHellos(asio::io_context& io, const Address& listen, WatchTimers timers,
                       LossOptions loss, std::function<Instant()> clock, std::function<void()> wake,
                       Inflow::Count count_received)
    : io_(io),
      clock_(std::move(clock)),
      wake_(std::move(wake)),
      inflow_(std::move(count_received)),
      timers_(timers),
      hello_socket_(listen),
      urgent_socket_(listen),
      watch_(listen.port, loss, *this),
      alert_until_(hello_socket_.claim_below(datagram_kind_offset,
                                             static_cast<std::uint8_t>(DatagramKind::poll))
                       ? Instant{}
                       : never),
      urgent_readiness_(io, urgent_socket_.descriptor(), [this] { read_datagrams(); }) {}

void FastHellos::transmit(LinkHandle link, std::uint16_t port, std::string datagram) {
  if (const auto& to = sessions_.at(link).destination)
    hello_socket_.send(to->address, port, to->interface, std::move(datagram));
}

Traffic FastHellos::count_arrivals(LinkHandle link) {
  const auto& to = sessions_.at(link).destination;
  return to ? inflow_.count_own(*to) : Traffic{};
}

bool FastHellos::is_surging(LinkHandle link) const {
  const auto& to = sessions_.at(link).destination;
  return to && inflow_.is_surging(*to);
}

void FastHellos::watch(LinkHandle link) {
  forget(link);
  sessions_[link] = {};
  news_.push_back({link, watch_.add(link, timers_)});
  enter(link, HelloState::unoffered);
}

void FastHellos::forget(LinkHandle link) {
  if (!sessions_.contains(link)) return;
  set_destination(link, std::nullopt);
  watch_.remove(link);
  sessions_.erase(link);
  std::erase_if(news_, [link](const News& each) { return each.link == link; });
}

void FastHellos::set_timers(LinkHandle link, const OwnTimers& timers) {
  if (sessions_.contains(link)) watch_.set_timers(link, timers.over(timers_), clock_());
  hello_socket_.flush();
}

void FastHellos::set_destination(LinkHandle link, std::optional<Destination> destination) {
  const auto former = std::exchange(sessions_.at(link).destination, destination);
  if (former == destination) return;
  if (destination) inflow_.add(*destination);
  if (former) inflow_.remove(*former);
  if (!destination) return watch_.set_probes(link, {}, 0);
  watch_.set_probes(link, destination->address.family, destination->mtu);
  watch_.send_hello(link, clock_());
  hello_socket_.flush();
}

void FastHellos::hear(LinkHandle link, const WatchOffer& offer) {
  const auto session = sessions_.find(link);
  if (session == sessions_.end()) return;
  if (const auto renewal = watch_.handle_offer(link, offer, clock_())) {
    enter(link, HelloState::unheard_there);
    news_.push_back({link, *renewal});
  } else if (session->second.reading.state == HelloState::unoffered) {
    enter(link, HelloState::unheard);
  }
  hello_socket_.flush();
}

void FastHellos::send_urgent(LinkHandle link, const Signal& signal) {
  watch_.send_urgent(link, codec_.encode(signal));
  hello_socket_.flush();
}

std::uint64_t FastHellos::lost_hellos(LinkHandle link) const {
  const LinkGauge* gauge = watch_.gauge(link);
  return gauge == nullptr ? 0 : gauge->lost_hellos();
}

bool FastHellos::is_congested(LinkHandle link) const {
  const auto session = sessions_.find(link);
  return session != sessions_.end() && session->second.reading.state == HelloState::alive &&
         watch_.gauge(link)->is_congested();
}

std::vector<Liveness::News> FastHellos::advance() {
  // The time comes first, so that a stall in between cannot make hellos that wait seem missed.
  if (const Instant now = clock_(); now >= watch_.next_timeout()) {
    read_datagrams();
    inflow_.advance(now);
    const LinkWatch::Due due = watch_.advance(now);
    for (const LinkHandle link : due.hellos) watch_.send_hello(link, clock_());
    hello_socket_.flush();
    for (const LinkHandle link : due.silent) note_silence(link);
  }
  choose_alertness();
  return std::exchange(news_, {});
}

void FastHellos::note_silence(LinkHandle link) {
  if (const auto renewal = watch_.renew(link, clock_())) {
    enter(link, HelloState::silent);
    news_.push_back({link, *renewal});
  } else {
    news_.push_back({link, HangUp{"its fast hellos did not return"}});
  }
}

void FastHellos::choose_alertness() {
  const auto awaits_first = [](const auto& each) {
    const HelloState state = each.second.reading.state;
    return state != HelloState::alive && state != HelloState::unoffered;
  };
  if (last_read_ >= alert_until_ && std::ranges::none_of(sessions_, awaits_first)) {
    hello_readiness_.reset();
  } else if (!hello_readiness_) {
    hello_readiness_.emplace(io_, hello_socket_.descriptor(), [this] { read_datagrams(); });
  }
}

void FastHellos::enter(LinkHandle link, HelloState state) {
  Reading& reading = sessions_.at(link).reading;
  reading = {state, watch_.gauge(link)->quality()};
  news_.push_back({link, reading});
}

void FastHellos::read_datagrams() {
  const Instant before = std::exchange(last_read_, clock_());
  std::vector<UdpSocket::Received> datagrams;
  urgent_socket_.receive(datagrams, max_datagrams_per_turn);
  hello_socket_.receive(datagrams, max_datagrams_per_turn);
  const auto wall_time = std::chrono::system_clock::now();
  const Instant now = clock_();
  const Instant due = watch_.next_timeout();
  std::set<LinkHandle> unanswered;
  for (const auto& [bytes, came_at] : datagrams) {
    // The wall clock may have been set.
    const Instant time = now - duration_cast<Duration>(wall_time - came_at);
    const bool is_plausible = time >= before - stamp_lead && time <= now;
    if (const auto arrival = watch_.handle_datagram(bytes, is_plausible ? time : now)) {
      note_arrival(*arrival);
      if (arrival->wants_hello) unanswered.insert(arrival->link);
    } else {
      alert_until_ = std::max(alert_until_, now + alert_time);
    }
  }
  for (const LinkHandle link : unanswered) watch_.send_hello(link, clock_());
  hello_socket_.flush();
  if (!news_.empty() || watch_.next_timeout() < due) wake_();
}

void FastHellos::note_arrival(const LinkWatch::Arrival& arrival) {
  const Reading& reading = sessions_.at(arrival.link).reading;
  if (arrival.is_first || reading.quality != watch_.gauge(arrival.link)->quality())
    enter(arrival.link, arrival.is_first ? HelloState::alive : reading.state);
  if (!arrival.urgent.empty()) deliver(arrival.link, arrival.urgent);
}

void FastHellos::deliver(LinkHandle link, std::string_view payload) {
  try {
    Packet packet = codec_.decode(payload);
    auto* signal = std::get_if<Signal>(&packet);
    if (signal != nullptr && signal->is<sig::Failure>())
      news_.push_back({link, std::move(*signal)});
  } catch (const Error& error) {
    news_.push_back({link, HangUp{error.what()}});
  }
}

}  // namespace menger
