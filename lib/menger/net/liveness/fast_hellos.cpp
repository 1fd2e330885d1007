#include "menger/net/liveness/fast_hellos.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

/// So that a flood of datagrams cannot keep the loop from all else.
constexpr std::size_t max_datagrams_per_turn = 8192;
constexpr Duration alert_time = std::chrono::seconds(1);

}  // namespace

FastHellos::FastHellos(asio::io_context& io, const Address& listen, WatchTimers timers,
                       LossOptions loss, std::function<Instant()> clock, std::function<void()> wake)
    : io_(io),
      clock_(std::move(clock)),
      wake_(std::move(wake)),
      loss_options_(loss),
      hello_socket_(listen),
      urgent_socket_(listen),
      watch_(listen.port, timers,
             [this](LinkHandle link, std::uint16_t port, std::string_view datagram) {
               if (const auto& to = sessions_.at(link).destination)
                 hello_socket_.send(to->address, port, to->interface, std::string(datagram));
             }),
      alert_until_(hello_socket_.claim_size(hello_bytes) ? Instant{} : Instant::max()),
      urgent_readiness_(io, urgent_socket_.descriptor(), [this] { read_datagrams(); }) {}

void FastHellos::watch(LinkHandle link) {
  sessions_[link] = {};
  news_.push_back({link, watch_.add(link)});
  enter(link, HelloState::unoffered);
}

void FastHellos::forget(LinkHandle link) {
  watch_.remove(link);
  sessions_.erase(link);
  std::erase_if(news_, [link](const News& each) { return each.link == link; });
}

void FastHellos::set_destination(LinkHandle link, std::optional<Destination> destination) {
  if (std::exchange(sessions_.at(link).destination, destination) != destination)
    watch_.send(link, {});
  hello_socket_.flush();
}

void FastHellos::hear(LinkHandle link, const WatchOffer& offer) {
  const auto session = sessions_.find(link);
  if (session == sessions_.end()) return;
  session->second.theirs = {offer.interval, offer.multiplier};
  if (const auto renewal = watch_.handle_offer(link, offer, clock_())) {
    enter(link, HelloState::unheard_there);
    news_.push_back({link, *renewal});
  } else if (session->second.state == HelloState::unoffered) {
    enter(link, HelloState::unheard);
  }
  hello_socket_.flush();
}

void FastHellos::send_urgent(LinkHandle link, const Signal& signal) {
  watch_.send(link, codec_.encode(signal));
  hello_socket_.flush();
}

std::uint64_t FastHellos::lost_hellos(LinkHandle link) const {
  const auto found = histories_.find(link);
  return found == histories_.end() ? 0 : found->second.lost_hellos;
}

std::vector<Liveness::News> FastHellos::advance() {
  // The time comes first, so that a stall in between cannot make hellos that wait seem missed.
  if (const Instant now = clock_(); now >= watch_.next_timeout()) {
    read_datagrams();
    for (const LinkHandle link : watch_.advance(now)) note_silence(link);
    hello_socket_.flush();
  }
  choose_alertness();
  return std::exchange(news_, {});
}

void FastHellos::note_silence(LinkHandle link) {
  if (const auto renewal = watch_.renew(link, clock_())) {
    // The new offer hides their numbers.
    histories_[link].lost_hellos += sessions_.at(link).theirs.multiplier;
    enter(link, HelloState::silent);
    news_.push_back({link, *renewal});
  } else {
    news_.push_back({link, HangUp{"its fast hellos did not return"}});
  }
}

void FastHellos::choose_alertness() {
  const auto awaits_first = [](const auto& each) {
    return each.second.state != HelloState::alive && each.second.state != HelloState::unoffered;
  };
  if (last_read_ >= alert_until_ && std::ranges::none_of(sessions_, awaits_first)) {
    hello_readiness_.reset();
  } else if (!hello_readiness_) {
    hello_readiness_.emplace(io_, hello_socket_.descriptor(), [this] { read_datagrams(); });
  }
}

void FastHellos::enter(LinkHandle link, HelloState state) {
  sessions_.at(link).state = state;
  news_.push_back({link, Reading{state, histories_[link].meter.reading()}});
}

void FastHellos::read_datagrams() {
  std::vector<UdpSocket::Received> datagrams;
  urgent_socket_.receive(datagrams, max_datagrams_per_turn);
  hello_socket_.receive(datagrams, max_datagrams_per_turn);
  // Each begins with its link and its number, so this restores the order of the two sockets.
  std::ranges::sort(datagrams, {}, &UdpSocket::Received::bytes);
  const Instant now = clock_();
  const Instant before = std::exchange(last_read_, now);
  for (const auto& [bytes, age] : datagrams) {
    // Ages go by the wall clock, which may have been set.
    const bool is_plausible = age >= Duration{} && age <= now - before;
    if (const auto arrival = watch_.handle_datagram(bytes, is_plausible ? now - age : now)) {
      note_arrival(*arrival);
    } else {
      alert_until_ = std::max(alert_until_, now + alert_time);
    }
  }
  hello_socket_.flush();
  if (!news_.empty()) wake_();
}

void FastHellos::note_arrival(const LinkWatch::Arrival& arrival) {
  History& history = histories_[arrival.link];
  history.lost_hellos += arrival.lost;
  if (history.meter.note(arrival.lost, sessions_.at(arrival.link).theirs.interval, loss_options_))
    enter(arrival.link, sessions_.at(arrival.link).state);
  if (arrival.is_first) enter(arrival.link, HelloState::alive);
  if (!arrival.payload.empty()) deliver(arrival.link, arrival.payload);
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
