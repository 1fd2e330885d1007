#pragma once

// Nothing watches a link while the daemon at one end restarts. If it fails meanwhile, the other end
// cannot tell that from a daemon that is still away. So a daemon that is back tells every node, by
// whatever links it has.

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "menger/base/time.hpp"

namespace menger {

struct ReturnNotice {
  std::string node;
  std::uint64_t incarnation = 0;
  /// From 1.
  std::uint32_t round = 0;
  /// It still waits for a neighbour, so there may be routes and paths that nobody can confirm yet.
  bool is_waiting = false;
};

class ReturnFlood {
 public:
  /// Returns whether it is news, and so to be passed on.
  bool merge(const ReturnNotice& notice, Instant now) {
    if (now >= forget_at_) {
      std::erase_if(latest_, [now](const auto& each) { return now >= each.second.expiry; });
      forget_at_ = now + memory_time;
    }
    const std::pair life(notice.node, notice.incarnation);
    if (latest_.size() >= max_lives && !latest_.contains(life)) return false;
    Seen& seen = latest_[life];
    if (notice.round <= seen.round) return false;
    seen = {notice.round, now + memory_time};
    return true;
  }

 private:
  static constexpr Duration memory_time = std::chrono::minutes(1);
  static constexpr std::size_t max_lives = 16'384;

  struct Seen {
    std::uint32_t round = 0;
    Instant expiry{};
  };

  std::map<std::pair<std::string, std::uint64_t>, Seen> latest_;
  Instant forget_at_{};
};

}  // namespace menger
