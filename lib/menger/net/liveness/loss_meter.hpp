#pragma once

#include <chrono>
#include <cstdint>
#include <deque>

#include "menger/links/end_report.hpp"

namespace menger {

struct LossOptions {
  /// Loss above it is excessive, until it has stayed at half of it or less for half a window.
  double threshold_percent = 1;
  /// It is stretched to hold at least 200 hellos.
  std::chrono::milliseconds window{20'000};

  bool operator==(const LossOptions&) const = default;
};

/// Measures one direction of a link by the gaps in its hellos' numbers. It counts hellos and not
/// time, so hellos that are only late, as on a busy machine, change nothing.
class LossMeter {
 public:
  /// A hello has come after so many that did not. Those that a full queue has dropped are
  /// read as lost, but make no loss excessive.
  void note(std::uint64_t lost, bool is_congestion, std::chrono::milliseconds interval,
            const LossOptions& options);
  const LinkLoss& reading() const { return reading_; }

 private:
  struct Bucket {
    std::uint64_t sent = 0;
    std::uint64_t lost = 0;
    std::uint64_t lost_by_fault = 0;
  };

  Bucket open_;
  std::deque<Bucket> window_;
  std::size_t clean_buckets_ = 0;
  LinkLoss reading_;
};

}  // namespace menger
