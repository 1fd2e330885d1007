#include "menger/net/liveness/link_watch.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

constexpr int polls_per_interval = 5;
/// Traffic may be another host's, so it stands in for hellos only for so many detection times.
constexpr int detection_times_by_traffic = 7;

/// All links keep to one beat, so that the process wakes once for them.
Instant next_beat(Instant now, Duration period) { return (now / period + 1) * period; }

std::size_t probe_overhead(Family family) {
  return (family == Family::ipv4 ? 28 : 48) + seal_bytes;
}

}  // namespace

WatchOffer LinkWatch::new_offer(LinkHandle link) {
  if (const auto old = links_.find(link); old != links_.end())
    by_id_.erase(old->second.own.offer().id);
  WatchOffer offer = new_watch_offer();
  offer.port = own_port_;
  by_id_[offer.id] = link;
  return offer;
}

WatchOffer LinkWatch::add(LinkHandle link, const WatchTimers& timers) {
  const WatchOffer offer = new_offer(link);
  LinkGauge& gauge = gauges_.try_emplace(link, loss_options_, link).first->second;
  gauge.restart();
  links_.insert_or_assign(link, Watched{DatagramSeal(offer), &gauge, timers});
  return offer;
}

void LinkWatch::remove(LinkHandle link) {
  if (const auto gone = links_.extract(link)) by_id_.erase(gone.mapped().own.offer().id);
}

void LinkWatch::set_timers(LinkHandle link, const WatchTimers& timers, Instant now) {
  Watched& watched = links_.at(link);
  if (std::exchange(watched.timers, timers) == timers || !watched.theirs) return;
  send_hello(link, now);
  schedule_hello(watched, now);
}

void LinkWatch::set_probes(LinkHandle link, Family family, std::uint32_t mtu) {
  links_.at(link).family = family;
  links_.at(link).gauge->set_ceiling(mtu);
}

WatchOffer LinkWatch::start_afresh(LinkHandle link, Instant now) {
  Watched& watched = links_.at(link);
  const Family family = watched.family;
  const WatchOffer offer = add(link, WatchTimers{watched.timers});
  watched.family = family;
  watched.wait.ends = now + renewal_time + watched.gauge->allowance();
  due_ = std::min(due_, watched.wait.ends);
  return offer;
}

std::optional<WatchOffer> LinkWatch::renew(LinkHandle link, Instant now) {
  const auto found = links_.find(link);
  if (found == links_.end() || !found->second.their_timers) return std::nullopt;
  found->second.gauge->restart(found->second.their_timers->multiplier);
  return start_afresh(link, now);
}

std::optional<WatchOffer> LinkWatch::handle_offer(LinkHandle link, const WatchOffer& offer,
                                                  Instant now) {
  const auto found = links_.find(link);
  if (found == links_.end()) return std::nullopt;
  const auto reply = found->second.theirs ? std::optional(start_afresh(link, now)) : std::nullopt;
  found->second.theirs.emplace(offer);
  send_hello(link, now);
  schedule_hello(found->second, now);
  return reply;
}

std::optional<LinkWatch::Arrival> LinkWatch::handle_datagram(std::string_view datagram,
                                                             Instant now) {
  const auto id = datagram_id(datagram);
  const auto found = id ? by_id_.find(*id) : by_id_.end();
  if (found == by_id_.end()) return std::nullopt;
  Watched& watched = links_.at(found->second);
  const auto opened = watched.theirs ? watched.own.open(datagram) : std::nullopt;
  if (!opened) return std::nullopt;
  std::uint64_t& last = watched.received[static_cast<std::size_t>(opened->kind)];
  if (opened->number <= last) return std::nullopt;
  const std::uint64_t lost = opened->number - std::exchange(last, opened->number) - 1;

  Arrival arrival{found->second};
  switch (opened->kind) {
    case DatagramKind::hello: {
      const auto hello = decode_fast_hello(opened->payload);
      if (!hello) return std::nullopt;
      // Ours may have come before the neighbour had our offer.
      arrival.wants_hello = arrival.is_first = !std::exchange(watched.their_timers, hello->timers);
      watched.gauge->hear(*hello, arrival.is_first ? 0 : lost, now);
      break;
    }
    case DatagramKind::probe: watched.gauge->hear_probe(static_cast<std::uint32_t>(last)); break;
    case DatagramKind::poll: arrival.wants_hello = true; break;
    case DatagramKind::urgent: arrival.urgent = opened->payload; break;
  }
  if (watched.their_timers) note_life(watched, now);
  return arrival;
}

void LinkWatch::note_life(Watched& watched, Instant now) {
  const Instant heard_at = watched.heard_at = std::max(watched.heard_at, now);
  const Duration interval = watched.their_timers->interval;
  const Duration detection_time = watched.their_timers->detection_time();
  // Hellos are read as ours leave, so to look sooner would wake the process for each.
  watched.wait = {.poll_at = heard_at + std::min(2 * interval, detection_time - interval / 2),
                  .ends = heard_at + detection_time + watched.gauge->allowance(),
                  .ends_at_last = heard_at + detection_times_by_traffic * detection_time};
  due_ = std::min(due_, watched.wait.poll_at);
}

void LinkWatch::send(LinkHandle link, Watched& watched, DatagramKind kind,
                     std::string_view payload) {
  const std::uint64_t number = ++watched.sent[static_cast<std::size_t>(kind)];
  wire_.transmit(link, watched.theirs->offer().port, watched.theirs->seal(kind, number, payload));
}

void LinkWatch::send_hello(LinkHandle link, Instant now) {
  const auto found = links_.find(link);
  if (found == links_.end() || !found->second.theirs) return;
  Watched& watched = found->second;
  send(link, watched, DatagramKind::hello,
       encode_fast_hello(watched.gauge->compose(watched.timers, now)));
  if (const auto size = std::exchange(watched.probe_size, std::nullopt))
    send(link, watched, DatagramKind::probe,
         std::string(*size - probe_overhead(watched.family), 0));
}

void LinkWatch::send_urgent(LinkHandle link, std::string_view payload) {
  const auto found = links_.find(link);
  if (found != links_.end() && found->second.theirs)
    send(link, found->second, DatagramKind::urgent, payload);
}

// A little under the interval, as in BFD. Otherwise the last hello that may still come would be due
// at the very deadline, and the least delay would make it count as missed.
void LinkWatch::schedule_hello(Watched& watched, Instant now) {
  watched.hello_at = next_beat(now, Duration(watched.timers.interval) * 31 / 32);
  due_ = std::min(due_, watched.hello_at);
}

bool LinkWatch::await(LinkHandle link, Watched& watched, Instant now) {
  Wait& wait = watched.wait;
  if (!watched.their_timers) return now >= wait.ends;
  const Duration interval = watched.their_timers->interval;
  if (now < wait.poll_at && now < wait.ends) return false;
  if (!wait.arrivals) {
    // Even if this process is late, an answer or some traffic must have time to come.
    wait.arrivals = wire_.count_arrivals(link);
    wait.ends = std::max(wait.ends, now + interval / 2);
  } else if (now >= wait.ends) {
    const Traffic before = std::exchange(*wait.arrivals, wire_.count_arrivals(link));
    const bool is_busy = is_bulk(before, *wait.arrivals) || wire_.is_surging(link);
    if (!is_busy || now >= wait.ends_at_last) return true;
    wait.ends = now + interval;
  }
  send(link, watched, DatagramKind::poll, {});
  wait.poll_at = next_beat(now, interval / polls_per_interval);
  return false;
}

LinkWatch::Due LinkWatch::advance(Instant now) {
  const Duration lateness = now - std::min(now, std::exchange(due_, never));
  Due due;
  for (auto& [link, watched] : links_) {
    if (now >= watched.hello_at) {
      due.hellos.push_back(link);
      watched.probe_size = watched.gauge->tick();
      schedule_hello(watched, now);
    }
    // If this process was held up, so perhaps was the whole machine with a neighbour on it.
    const Duration interval = watched.their_timers.value_or(watched.timers).interval;
    if (lateness > interval) watched.wait.ends = std::max(watched.wait.ends, now + interval);
    if (await(link, watched, now)) due.silent.push_back(link);
    due_ = std::min({due_, watched.hello_at, watched.wait.poll_at, watched.wait.ends});
  }
  return due;
}

const LinkGauge* LinkWatch::gauge(LinkHandle link) const {
  const auto found = gauges_.find(link);
  return found == gauges_.end() ? nullptr : &found->second;
}

}  // namespace menger
