#pragma once

// Looks after the hops that are installed at a node, from their Install to their end.
//
// Each node tells its two neighbours on a path the condition of all that lies behind it, with the
// installation and then whenever that changes. So both ends know the path's MTU and the families
// that get through, and a path that loses one family keeps the other.
//
// While a neighbour restarts, its kernel goes on forwarding, so its hops stand. This node refreshes
// the rest of each path in its place. When it is back it knows none of them, so this node calls
// them outdated, and each source installs a new generation as it would after any other change.

#include <optional>

#include "menger/protection/assessment.hpp"

namespace menger {

class HopKeeper {
 public:
  explicit HopKeeper(Station& station) : station_(station) {}

  ProtectedHop& add(const PathKey& key, ProtectedHop hop);
  /// Brings the hop's own condition up to date.
  Assessment reassess(const PathKey& key, ProtectedHop& hop);
  /// Drops the hop, and tells the rest of the path but for the link that the news came by.
  void fail(const PathKey& key, const Problem& cause, std::optional<LinkHandle> informed = {});
  void drop(const PathKey& key, const Problem& cause);

  void handle_change(const LinkChange& change);
  void hear(LinkHandle link, const PathKey& key, const sig::Failure& failure);
  void hear(LinkHandle link, const PathKey& key, const sig::Report& report);
  /// For when the kernel holds all that the hops ask, or the options have changed.
  void review_soon() { must_review_ = true; }
  /// Whether an end has left a drained path, or returned to one, and has not said so.
  bool has_news_of_drains() const;

  /// Conditions wait while the kernel is behind, since they speak for it.
  void advance(bool is_programmed);
  Instant next_timeout(bool is_programmed) const;

 private:
  void review();
  /// Sets one of the hop's conditions, and tells those for whom that changes something.
  void revise(const PathKey& key, ProtectedHop& hop, PathCondition& part, PathCondition now);
  bool has_vacated(const PathKey& key, const ProtectedHop& hop) const;
  void stand_in();
  void expire();

  Station& station_;
  Instant next_expiry_ = never;
  Instant stand_in_at_ = never;
  bool must_review_ = false;
};

}  // namespace menger
