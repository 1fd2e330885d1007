#pragma once

#include <algorithm>
#include <chrono>

#include "menger/graph/random.hpp"
#include "menger/protection/station.hpp"

namespace menger {

/// When one source searches next. Each call can only bring that forward.
class SearchSchedule {
 public:
  /// Both must outlive it.
  SearchSchedule(const Station& station, Random& random) : station_(station), random_(random) {}

  Instant due() const { return due_; }
  /// Returns whether a search is due, and if so, takes it as begun.
  bool begin() {
    if (station_.now < due_) return false;
    due_ = never;
    last_ = station_.now;
    return true;
  }

  void within(Duration pause) { due_ = std::min(due_, station_.now + pause); }
  /// After a failure. The wait lets the far end switch before the search competes with it.
  void soon() { within(settling_time); }

  /// After news of a change, a source waits for more, and then for a random share of a longer time,
  /// so that not all search at once.
  void after_news(bool has_path) {
    if (!has_path) return within(settling_time + share_of(gathering_time));
    within(std::max(gathering_time + share_of(spreading_time), last_ + spacing - station_.now));
  }

  /// For when only a change in the network could give better paths.
  void calmly() {
    const Duration quiet = station_.options.quiet_recheck;
    within(quiet <= station_.options.recheck ? quiet : quiet + share_of(quiet / 4));
  }

 private:
  static constexpr Duration settling_time = std::chrono::milliseconds(20);
  static constexpr Duration gathering_time = std::chrono::milliseconds(100);
  static constexpr Duration spreading_time = std::chrono::milliseconds(700);
  /// News makes a source with a path search no more often.
  static constexpr Duration spacing = std::chrono::seconds(1);

  Duration share_of(Duration span) { return Duration(random_.below(span.count())); }

  const Station& station_;
  Random& random_;
  Instant due_{};
  Instant last_{};
};

}  // namespace menger
