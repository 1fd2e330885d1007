#include "menger/net/liveness/link_gauge.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

using namespace std::chrono_literals;

/// Probes then take about as many bytes as the hellos do.
constexpr std::uint32_t hellos_per_probe = 20;
/// Enough to tell whether a lost one was by chance.
constexpr std::uint32_t probes_after_loss = 100;
constexpr Duration congestion_memory = 15s;

/// One that could soon delay a hello past its deadline.
Duration long_queue_for(const WatchTimers& timers) {
  return std::max<Duration>(timers.detection_time() / 6, 20ms);
}

std::uint32_t stamp_of(Duration time) { return static_cast<std::uint32_t>(time.count()); }

}  // namespace

LinkGauge::LinkGauge(const LossOptions& options, std::uint32_t phase)
    : options_(options), ticks_since_probe_(hellos_per_probe - phase % hellos_per_probe) {}

void LinkGauge::restart(std::uint64_t missed) {
  lost_hellos_ += missed;
  exchange_ = {};
  mtu_.interrupt();
}

void LinkGauge::set_ceiling(std::uint32_t mtu) {
  if (std::exchange(ceiling_, mtu) == mtu) return;
  exchange_.awaits_verdict = false;
  if (mtu != 0) mtu_.set_ceiling(mtu);
}

std::optional<std::uint32_t> LinkGauge::tick() {
  // Not by the hello next to it, which might overtake it.
  exchange_.announced_probe = exchange_.sent_probe;
  if (ceiling_ == 0 || !exchange_.heard) return std::nullopt;
  const bool is_eager =
      !is_congested() && (eager_probes_ > 0 || large_loss_.reading().is_excessive);
  const bool is_due = ++ticks_since_probe_ >= hellos_per_probe || is_eager || mtu_.is_in_doubt();
  if (!is_due || exchange_.awaits_verdict) return std::nullopt;
  ticks_since_probe_ = 0;
  if (eager_probes_ > 0) --eager_probes_;
  exchange_.awaits_verdict = true;
  ++exchange_.sent_probe;
  return mtu_.size();
}

FastHello LinkGauge::compose(const WatchTimers& timers, Instant now) const {
  FastHello hello{.timers = timers,
                  .sent_at = stamp_of(now),
                  .probe = exchange_.announced_probe,
                  .is_lossy = loss_.reading().is_excessive};
  if (const auto& heard = exchange_.heard) {
    hello.echo = heard->sent_at + stamp_of(now - heard_at_);
    hello.judged_probe = heard->probe;
    hello.has_probe_come = exchange_.heard_probe == heard->probe;
  }
  return hello;
}

void LinkGauge::hear(const FastHello& hello, std::uint64_t lost, Instant now) {
  exchange_.heard = hello;
  heard_at_ = now;
  if (hello.echo) {
    // On a short link, a clock that runs fast can make it seem less than nothing.
    const Duration round_trip(static_cast<std::int32_t>(stamp_of(now) - *hello.echo));
    queue_.note(std::max(round_trip, Duration{}), now);
  }
  if (queue_.is_queueing() && (lost > 0 || queue_.delay() >= long_queue_for(hello.timers)))
    congested_until_ = now + congestion_memory;
  lost_hellos_ += lost;
  loss_.note(lost, queue_.is_queueing(), hello.timers.interval, options_);
  if (hello.judged_probe == exchange_.sent_probe && std::exchange(exchange_.awaits_verdict, false))
    note_probe(hello.has_probe_come);
  if (hello.is_lossy) {
    large_loss_ = {};
    eager_probes_ = 0;
  }
}

void LinkGauge::note_probe(bool has_passed) {
  const bool is_crowded = is_congested() || queue_.is_queueing();
  const std::optional<std::uint32_t> lost = mtu_.note(has_passed, is_crowded);
  if (!lost) return;
  // They come at no steady pace, so their window is the least that a meter has.
  large_loss_.note(*lost, is_crowded, options_.window, options_);
  if (*lost > 0 && !is_crowded) eager_probes_ = probes_after_loss;
}

Duration LinkGauge::allowance() const {
  return is_congested() ? 1s + std::min<Duration>(queue_.delay(), 2s) : Duration{};
}

}  // namespace menger
