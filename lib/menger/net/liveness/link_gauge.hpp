#pragma once

// What the hellos and probes of one link say of it: its loss, its queue and its MTU. It outlasts
// the link's connections.
//
// A full queue delays and drops hellos as it does the traffic. Were that taken for a fault, the
// traffic would leave, fill the next link, and come back. So loss that comes with a queue is shown
// but condemns no link, and a congested link is given longer to be heard.
//
// A probe needs no timer. The next hello gives its number, and the neighbour's hellos then say
// whether it came. So a probe counts as lost only where a small packet has got through after it.

#include <optional>

#include "menger/net/liveness/fast_hello.hpp"
#include "menger/net/liveness/loss_meter.hpp"
#include "menger/net/liveness/mtu_search.hpp"
#include "menger/net/liveness/queue_meter.hpp"

namespace menger {

class LinkGauge {
 public:
  /// Links of different `phase` probe at different times.
  LinkGauge(const LossOptions& options, std::uint32_t phase);

  /// For when the link's watch starts afresh, which hides so many hellos that were missed.
  void restart(std::uint64_t missed = 0);
  /// The largest packet that the interfaces take; 0 stops the probes.
  void set_ceiling(std::uint32_t mtu);

  /// Call it once an interval, before compose(). Returns the size of a probe that is to follow the
  /// hello, if one is. They are numbered from 1 after a restart.
  std::optional<std::uint32_t> tick();
  FastHello compose(const WatchTimers& timers, Instant now) const;
  /// It has come after so many that did not.
  void hear(const FastHello& hello, std::uint64_t lost, Instant now);
  void hear_probe(std::uint32_t number) { exchange_.heard_probe = number; }

  LinkQuality quality() const { return {loss_.reading(), large_loss_.reading(), mtu_.limit()}; }
  std::uint64_t lost_hellos() const { return lost_hellos_; }
  /// As of the last hello.
  bool is_congested() const { return heard_at_ < congested_until_; }
  /// How much longer than its timers say the neighbour may stay silent.
  Duration allowance() const;

 private:
  /// It lasts as long as the keys do.
  struct Exchange {
    std::optional<FastHello> heard;
    std::uint32_t heard_probe = 0;
    std::uint32_t sent_probe = 0;
    std::uint32_t announced_probe = 0;
    bool awaits_verdict = false;
  };

  void note_probe(bool has_passed);

  LossOptions options_;
  Exchange exchange_;
  Instant heard_at_{};
  Instant congested_until_{};
  std::uint64_t lost_hellos_ = 0;
  QueueMeter queue_;
  LossMeter loss_;
  LossMeter large_loss_;
  MtuSearch mtu_;
  std::uint32_t ceiling_ = 0;
  std::uint32_t ticks_since_probe_;
  /// So many more probes go without a pause.
  std::uint32_t eager_probes_ = 0;
};

}  // namespace menger
