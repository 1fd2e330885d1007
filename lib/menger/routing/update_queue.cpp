#include "menger/routing/update_queue.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

/// Roughly, on the wire.
std::size_t bytes_of(const RouteSource& source, const Advert& advert) {
  const std::size_t fixed = source.prefix.family == Family::ipv4 ? 48 : 64;
  return fixed + source.node.size() +
         (advert.route ? advert.route->path.size() * sizeof(RouterId) : 0);
}

}  // namespace

void UpdateQueue::add(const RouteSource& source) {
  if (const auto [place, is_new] = sources_.insert(source); is_new) order_.push_back(place);
}

void UpdateQueue::claim(Told told) {
  claim_ = told;
  ahead_of_claim_ = order_.size();
}

bool UpdateQueue::is_ready() const {
  return order_.empty() ? claim_ != Told::part : window_.room() != 0;
}

RouteUpdate UpdateQueue::take(const RouteTable& table, LinkHandle link, Instant now) {
  RouteUpdate update;
  std::size_t bytes = 0;
  while (!order_.empty() && bytes < window_.room() && update.adverts.size() < max_update_adverts) {
    RouteSource source = std::move(sources_.extract(order_.front()).value());
    order_.pop_front();
    const RouteChoice* choice = table.choice_for(source);
    Advert advert = choice == nullptr ? Advert{} : choice->advert_over(link);
    bytes += bytes_of(source, advert);
    update.adverts.emplace_back(std::move(source), std::move(advert));
  }
  if (bytes != 0) window_.note_sent(bytes, !order_.empty(), now);
  ahead_of_claim_ -= std::min(ahead_of_claim_, update.adverts.size());
  if (ahead_of_claim_ == 0) update.told = std::exchange(claim_, Told::part);
  return update;
}

}  // namespace menger
