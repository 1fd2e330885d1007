#pragma once

// What a neighbour has yet to be told. It holds only the sources, and an advert is made as it
// leaves. So a slow link gets the latest word on each, and none of those in between.

#include <list>
#include <set>

#include "menger/routing/route_table.hpp"
#include "menger/routing/send_window.hpp"

namespace menger {

class UpdateQueue {
 public:
  /// One that waits already keeps its place.
  void add(const RouteSource& source);
  /// Says so once all that waits now has left.
  void claim(Told told);
  void acknowledge(std::size_t updates, Instant now) { window_.note_acknowledged(updates, now); }

  std::size_t size() const { return order_.size(); }
  /// Whether take() has an update.
  bool is_ready() const;
  RouteUpdate take(const RouteTable& table, LinkHandle link, Instant now);

 private:
  std::set<RouteSource> sources_;
  std::list<std::set<RouteSource>::const_iterator> order_;
  Told claim_ = Told::part;
  std::size_t ahead_of_claim_ = 0;
  SendWindow window_;
};

}  // namespace menger
