#include "menger/net/liveness/inflow.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

using Seconds = std::chrono::duration<double>;

/// A link of 256 kbit/s brings a packet in this time.
constexpr Duration counting_pause = std::chrono::milliseconds(50);
constexpr Seconds rate_memory{5};

}  // namespace

void Inflow::enlist(const Destination& way, int change) {
  inlets_[way.interface].links += change;
  if (way.uplink != 0) inlets_[way.uplink].links_above += change;
  for (const unsigned interface : {way.interface, way.uplink}) {
    const auto found = inlets_.find(interface);
    if (found != inlets_.end() && found->second.links + found->second.links_above == 0)
      inlets_.erase(found);
  }
}

void Inflow::advance(Instant now) {
  if (now < due_) return;
  due_ = now + counting_pause;
  for (auto& [interface, inlet] : inlets_) {
    if (interface == 0 || (inlet.links < 2 && inlet.links_above == 0)) {
      inlet = {inlet.links, inlet.links_above};
      continue;
    }
    const Traffic after = count_(interface);
    const auto before = std::exchange(inlet.counted, after);
    const Seconds span = now - std::exchange(inlet.counted_at, now);
    if (!before || after.bytes < before->bytes) continue;
    const double rate = static_cast<double>(after.bytes - before->bytes) / span.count();
    inlet.is_surging = is_bulk(*before, after) && rate > 2 * inlet.usual_rate;
    inlet.usual_rate += (rate - inlet.usual_rate) * std::min(span / rate_memory, 1.0);
  }
}

Traffic Inflow::count_own(const Destination& way) const {
  const bool is_alone = way.interface != 0 && inlets_.at(way.interface).links == 1;
  return is_alone ? count_(way.interface) : Traffic{};
}

bool Inflow::is_surging(const Destination& way) const {
  return inlets_.at(way.uplink != 0 ? way.uplink : way.interface).is_surging;
}

}  // namespace menger
