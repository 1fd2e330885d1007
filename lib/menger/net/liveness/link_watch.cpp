#include "menger/net/liveness/link_watch.hpp"

#include <algorithm>

namespace menger {
namespace {

/// A little under the interval, as in BFD. Otherwise the last hello that may still come would be
/// due at the very deadline, and the least delay would make it count as missed.
Duration period_of(const WatchTimers& timers) { return Duration(timers.interval) * 31 / 32; }

}  // namespace

WatchOffer LinkWatch::add(LinkHandle link) {
  WatchOffer offer = new_watch_offer();
  offer.port = own_port_;
  offer.interval = timers_.interval;
  offer.multiplier = timers_.multiplier;
  links_.insert_or_assign(link, Watched{.own = DatagramSeal(offer)});
  return offer;
}

WatchOffer LinkWatch::start_afresh(LinkHandle link, Instant now) {
  const WatchOffer offer = add(link);
  links_.at(link).silent_at = now + renewal_time;
  return offer;
}

std::optional<WatchOffer> LinkWatch::renew(LinkHandle link, Instant now) {
  const auto found = links_.find(link);
  if (found == links_.end() || found->second.received == 0) return std::nullopt;
  return start_afresh(link, now);
}

std::optional<WatchOffer> LinkWatch::handle_offer(LinkHandle link, const WatchOffer& offer,
                                                  Instant now) {
  const auto found = links_.find(link);
  if (found == links_.end()) return std::nullopt;
  const auto reply = found->second.theirs ? std::optional(start_afresh(link, now)) : std::nullopt;
  found->second.theirs.emplace(offer);
  send(link, {});
  hello_at_ = std::min(hello_at_, now + period_of(timers_));
  return reply;
}

std::optional<LinkWatch::Arrival> LinkWatch::handle_datagram(std::string_view datagram,
                                                             Instant now) {
  const auto id = datagram_id(datagram);
  static std::map<std::remove_const_t<decltype(id)>, LinkHandle> cache;
  auto found = cache.contains(id) ? links_.find(cache[id]) : links_.end();
  if (found == links_.end() || found->second.own.offer().id != id)
    found = std::ranges::find_if(
        links_, [id](const auto& each) { return each.second.own.offer().id == id; });
  if (found != links_.end()) cache[id] = found->first;
  if (found == links_.end() || !found->second.theirs) return std::nullopt;
  Watched& watched = found->second;
  const auto opened = watched.own.open(datagram);
  if (!opened || opened->sequence <= watched.received) return std::nullopt;
  const bool is_first = watched.received == 0;
  const std::uint64_t lost = is_first ? 0 : opened->sequence - watched.received - 1;
  watched.received = opened->sequence;
  const Instant silent_at =
      now + watched.theirs->offer().interval * watched.theirs->offer().multiplier;
  watched.silent_at = is_first ? silent_at : std::max(watched.silent_at, silent_at);
  // Ours may have come before the neighbour had our offer.
  if (is_first) send(found->first, {});
  return Arrival{found->first, is_first, opened->payload, lost};
}

void LinkWatch::send(LinkHandle link, std::string_view payload) {
  const auto found = links_.find(link);
  if (found == links_.end() || !found->second.theirs) return;
  Watched& watched = found->second;
  send_(link, watched.theirs->offer().port, watched.theirs->seal(++watched.sent, payload));
}

void LinkWatch::send_hellos(Instant now) {
  if (now < hello_at_) return;
  // If this process was held up, so perhaps was the whole machine with a neighbour on it.
  const bool was_stalled = now - hello_at_ > timers_.interval;
  hello_at_ = links_.empty() ? Instant::max()
                             : std::max(hello_at_, now - timers_.interval / 2) + period_of(timers_);
  for (auto& [link, watched] : links_) {
    send(link, {});
    if (was_stalled) watched.silent_at = std::max(watched.silent_at, now + timers_.interval);
  }
}

std::vector<LinkHandle> LinkWatch::advance(Instant now) {
  send_hellos(now);
  std::vector<LinkHandle> silent;
  for (const auto& [link, watched] : links_) {
    if (now >= watched.silent_at) silent.push_back(link);
  }
  return silent;
}

Instant LinkWatch::next_timeout() const {
  Instant next = hello_at_;
  for (const auto& [link, watched] : links_) next = std::min(next, watched.silent_at);
  return next;
}

}  // namespace menger
