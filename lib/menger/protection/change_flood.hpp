#pragma once

// Tells every source that something has changed which might give it better paths, so that none need
// search while nothing does.
//
// A notice says neither what changed nor where. It is two counters, of which each node keeps the
// highest values that it has seen. A node with news raises one, and a node that sees a higher value
// passes it on at once. Two nodes that raise a counter to the same value therefore share one flood.
// Nothing is missed by that: a search that follows the notice over the same links reaches each of
// them after its change.
//
// A node that has restarted counts from 0. Its neighbours' links to it come up, which is news, and
// their notices bring it up to date.

#include <cstdint>

#include "menger/base/time.hpp"

namespace menger {

/// Each includes those before it.
enum class Change : std::uint8_t {
  none,
  link_returned,  ///< It has yet to settle, so it helps only traffic that has no settled way.
  gain,           ///< Any protection might now have more or cheaper paths.
};

struct ChangeNotice {
  std::uint64_t returns = 0;
  std::uint64_t gains = 0;

  bool operator==(const ChangeNotice&) const = default;
};

class ChangeFlood {
 public:
  /// For a change at this node.
  void note(Change change);

  // Both return what is new, in which case latest() must go to the neighbours.
  Change merge(const ChangeNotice& notice, Instant now);
  Change advance(Instant now);

  const ChangeNotice& latest() const { return latest_; }
  Instant next_timeout() const { return pending_ == Change::none ? Instant::max() : quiet_until_; }

 private:
  ChangeNotice latest_;
  Change pending_ = Change::none;
  Instant quiet_until_{};
};

}  // namespace menger
