#pragma once

// A node's way back from a planned restart. Its kernel forwards by what the last life left, all of
// which is stale until it is confirmed or swept.
//
//   Until                                          The router    What is swept next
//   the last life's links are back, or for 1 s     listens
//   none is awaited, and no neighbour is behind    is tentative  routes over links that are back
//   10 s later, which is as long as a hop lives    is sure       all routes; at the end, the rest
//
// A link is awaited for 5 s, unless it has no carrier. If its neighbour speaks another version, it
// is awaited for the whole grace time, since an upgrade is under way. A neighbour is behind if it
// has restarted too, and has not told all. Two such would wait for each other, so they give up 3 s
// after the last ReturnNotice of any node that awaits a link.

#include <map>
#include <optional>
#include <set>
#include <string>

#include "menger/links/return_flood.hpp"
#include "menger/routing/router.hpp"

namespace menger {

/// What a life leaves to the next, beside its routes and rules.
struct Handover {
  /// For how much longer the neighbours wait.
  Duration grace{};
  /// The interfaces of the links that forwarded, by the links' ids. Empty for one that is unknown.
  std::map<std::string, std::string> links;
};

class Restart {
 public:
  struct Output {
    Told voice = Told::part;
    /// The stale routes to prefixes go now, but for those over these interfaces.
    std::optional<std::set<unsigned>> kept;
    std::optional<ReturnNotice> notice;
    /// All else that is stale goes now.
    bool is_over = false;
  };
  /// Each must outlive it. Without routes to every prefix, there is no router.
  struct Setting {
    const LinkViews& links;
    const Interfaces& interfaces;
    const Router* router;
  };

  /// `own` names this node and life.
  Restart(const Handover& handover, ReturnNotice own, Setting setting, Instant now);

  void note_other_version(const std::string& link);
  void hear(const ReturnNotice& notice, Instant now);
  /// Call it after any event.
  Output advance(Instant now);
  Instant next_timeout(Instant now) const;

  /// As in a Handover.
  std::map<std::string, std::string> awaited_links() const;

 private:
  struct Awaited {
    std::string interface;
    Instant until;
  };

  bool is_settled(const std::string& id, const Awaited& link) const;
  /// Of the links to neighbours that are behind.
  std::set<unsigned> lagging_interfaces() const;
  void plan_sweep(std::set<unsigned> kept, Instant now);
  Instant end() const;

  Setting in_;
  ReturnNotice notice_;
  Instant started_;
  Instant grace_ends_;
  std::map<std::string, Awaited> awaited_;
  /// When this node or any other last awaited a link.
  Instant last_wait_;
  Instant notice_at_;
  Instant sure_since_ = never;
  std::optional<std::set<unsigned>> kept_;
  Instant sweep_at_ = never;
};

}  // namespace menger
