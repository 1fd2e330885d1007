#include "menger/routing/route_table.hpp"

#include <algorithm>

namespace menger {
namespace {

/// A feasibility distance must outlast any advert that is still under way.
constexpr Duration memory_time = std::chrono::seconds(60);

}  // namespace

// Every node breaks ties by the name, so the choices of all fit together.
const RouteTable::Slots::value_type* RouteTable::nearest(const Prefix& prefix) const {
  const Slots::value_type* best = nullptr;
  for (auto slot = slots_.lower_bound({prefix});
       slot != slots_.end() && slot->first.prefix == prefix; ++slot) {
    const auto& route = slot->second.entry.choice().route;
    if (route && (best == nullptr || route->metric() < best->second.entry.choice().route->metric()))
      best = &*slot;
  }
  return best;
}

const RouteChoice* RouteTable::choice_for(const RouteSource& source) const {
  const auto slot = slots_.find(source);
  return slot == slots_.end() ? nullptr : &slot->second.entry.choice();
}

RouteEntry& RouteTable::change(const RouteSource& source) {
  const auto slot = slots_.try_emplace(source).first;
  enqueue(slot);
  return slot->second.entry;
}

void RouteTable::forget_link(LinkHandle link) {
  for (auto& [source, slot] : slots_) slot.entry.hear(link, {});
  queue_all();
}

void RouteTable::queue(const Prefix& prefix) {
  for (auto slot = slots_.lower_bound({prefix});
       slot != slots_.end() && slot->first.prefix == prefix; ++slot)
    enqueue(slot);
}

void RouteTable::queue_all() {
  for (auto slot = slots_.begin(); slot != slots_.end(); ++slot) enqueue(slot);
}

void RouteTable::enqueue(Slots::iterator slot) {
  if (!std::exchange(slot->second.is_queued, true)) queue_.push_back(slot);
}

RouteTable::Slots::value_type& RouteTable::next() {
  const Slots::iterator slot = queue_.front();
  queue_.pop_front();
  ++decided_;
  slot->second.is_queued = false;
  return *slot;
}

void RouteTable::note_decided(Slot& slot, bool is_own, Instant now) {
  const bool is_used = is_own || slot.entry.choice().route || !slot.entry.heard().empty();
  slot.unused_since = is_used ? never : std::min(slot.unused_since, now);
  if (!is_used) next_sweep_ = std::min(next_sweep_, now + memory_time);
}

void RouteTable::forget_unused(Instant now) {
  if (now < next_sweep_) return;
  next_sweep_ = never;
  std::erase_if(slots_, [&](const auto& each) {
    const Slot& slot = each.second;
    if (slot.is_queued || slot.unused_since == never) return false;
    const Instant end = slot.unused_since + memory_time;
    if (now < end) next_sweep_ = std::min(next_sweep_, end);
    return now >= end;
  });
}

}  // namespace menger
