#include "menger/net/liveness/loss_meter.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

constexpr std::size_t window_buckets = 20;
constexpr std::uint64_t least_bucket = 10;

}  // namespace

void LossMeter::note(std::uint64_t lost, bool is_congestion, std::chrono::milliseconds interval,
                     const LossOptions& options) {
  const std::uint64_t bucket_size = std::max(
      least_bucket, static_cast<std::uint64_t>(options.window / interval) / window_buckets);
  lost = std::min(lost, bucket_size * window_buckets);
  open_.sent += lost + 1;
  open_.lost += lost;
  if (!is_congestion) open_.lost_by_fault += lost;
  if (open_.sent < bucket_size) return;
  window_.push_back(std::exchange(open_, {}));
  if (window_.size() > window_buckets) window_.pop_front();

  Bucket sum;
  for (const Bucket& each : window_)
    sum = {sum.sent + each.sent, sum.lost + each.lost, sum.lost_by_fault + each.lost_by_fault};
  // Of a whole window, lest one early loss condemn a new link.
  const double percent = 100.0 * static_cast<double>(sum.lost_by_fault) /
                         static_cast<double>(std::max(sum.sent, bucket_size * window_buckets));
  clean_buckets_ = percent <= options.threshold_percent / 2 ? clean_buckets_ + 1 : 0;
  reading_ = {static_cast<std::uint32_t>(LinkLoss::all * sum.lost / sum.sent),
              percent > options.threshold_percent ||
                  (reading_.is_excessive && clean_buckets_ < window_buckets / 2)};
}

}  // namespace menger
