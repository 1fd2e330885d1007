#include "menger/net/liveness/mtu_search.hpp"

#include <algorithm>
#include <utility>

namespace menger {
namespace {

/// Little more than a hello.
constexpr std::uint32_t least_probe_bytes = 128;
constexpr std::uint32_t largest_probe_bytes = 65'535;
constexpr std::uint32_t misses_before_search = 3;
constexpr std::uint32_t confirming_steps = 16;
constexpr std::uint32_t most_tries = 4;

}  // namespace

void MtuSearch::set_ceiling(std::uint32_t ceiling) {
  ceiling_ = std::clamp(ceiling, least_probe_bytes, largest_probe_bytes);
  settle(std::min(in_force(), ceiling_));
}

std::uint32_t MtuSearch::size() const {
  if (phase_ == Phase::watching) return limit_ != 0 ? limit_ + steps_ % 2 : ceiling_;
  if (phase_ == Phase::confirming) return steps_ % 2 == 0 ? passing_ : failing_;
  // What has grown has most often been mended altogether.
  return failing_ > ceiling_ && steps_ == 0 ? ceiling_ : (passing_ + failing_) / 2;
}

std::optional<std::uint32_t> MtuSearch::note(bool has_passed, bool is_congested) {
  if (phase_ == Phase::watching) return watch(has_passed);
  if (!has_passed && ++misses_ < (is_congested ? most_tries : tries_)) return std::nullopt;
  misses_ = 0;
  phase_ == Phase::bisecting ? bisect(has_passed) : confirm(has_passed);
  return std::nullopt;
}

void MtuSearch::interrupt() {
  phase_ = Phase::watching;
  misses_ = gap_ = steps_ = 0;
}

std::optional<std::uint32_t> MtuSearch::watch(bool has_passed) {
  if (size() > in_force()) {
    ++steps_;
    if (has_passed) search(limit_ + 1, ceiling_ + 1);
    return std::nullopt;
  }
  if (has_passed) {
    ++steps_;
    misses_ = 0;
    return std::exchange(gap_, 0);
  }
  ++gap_;
  if (++misses_ == misses_before_search) search(least_probe_bytes - 1, in_force());
  return std::nullopt;
}

void MtuSearch::search(std::uint32_t passing, std::uint32_t failing) {
  passing_ = passing;
  failing_ = failing;
  misses_ = steps_ = 0;
  phase_ = failing - passing > 1 ? Phase::bisecting : Phase::confirming;
  if (passing == ceiling_) settle(ceiling_);
}

void MtuSearch::bisect(bool has_passed) {
  const std::uint32_t tried = size();
  (has_passed ? passing_ : failing_) = tried;
  ++steps_;
  if (failing_ - passing_ == 1) search(passing_, failing_);
}

void MtuSearch::confirm(bool has_passed) {
  if (has_passed != (size() == passing_)) {
    tries_ = std::min(tries_ + 1, most_tries);
    phase_ = Phase::watching;
    steps_ = 0;
  } else if (++steps_ == confirming_steps) {
    settle(passing_);
  }
}

void MtuSearch::settle(std::uint32_t mtu) {
  limit_ = mtu < ceiling_ ? mtu : 0;
  tries_ = 1;
  interrupt();
}

}  // namespace menger
