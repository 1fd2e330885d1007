#pragma once

// One node's choice of a primary and a backup toward one source.
//
// Primaries are distance vectors under Babel's feasibility condition (RFC 8966): a node takes a new
// next hop only if that one's route is newer, or shorter than any that the node has announced under
// its sequence number. So primaries never loop. If a better route is not feasible, the node asks
// for a newer number. A number travels only toward those who asked, or with another change, which
// keeps the work near a failure.
//
// The primaries form a tree. When a node's link to its parent fails, a way out must leave the
// node's subtree by some link outside the tree. Each node therefore offers its parent its best
// escape: over such a link of its own, or through a child. A packet that comes from the parent is
// known to be on a detour, and goes by that escape, down the tree until it gets out.
//
// The backup, for the node's own link, shares the fewest risks with that link. The detour is for
// failures farther on, so it rejoins the path latest, and then shares the fewest risks with it.
// Where links have no risks, the two are the same.
//
// A node that has lost its primary goes on announcing the old route, marked as broken, for as long
// as it has a backup. Its subtree thus keeps the detour working until each node has a new route.

#include <optional>
#include <utility>
#include <vector>

#include "menger/links/link_view.hpp"
#include "menger/routing/advert.hpp"
#include "menger/routing/route.hpp"

namespace menger {

/// Of crossing a link that carries traffic.
std::uint32_t penalty_of(const LinkView& link);

struct WayOut {
  LinkHandle link = 0;
  Escape escape;

  bool operator==(const WayOut&) const = default;
};

/// What a node has chosen, and so told its neighbours.
struct RouteChoice {
  std::optional<RouteOffer> route;
  /// Nothing at the source, and where the route is broken.
  std::optional<LinkHandle> primary;
  /// Of the primary's link, and where the route is broken, of the link that it has lost.
  Risks primary_risks;
  std::optional<WayOut> backup;
  /// Nothing unless packets that arrive by the primary can be told from others.
  std::optional<WayOut> detour;
  /// A better route than the primary, which is not feasible, and the number that would make it so.
  std::optional<LinkHandle> asked;
  std::uint64_t needed_sequence = 0;
  /// The neighbours want this number, and the route is older.
  std::uint64_t awaited_sequence = 0;
  /// There is no route since the source has given it up.
  bool is_withdrawn = false;

  Advert advert_over(LinkHandle link) const;
  /// Nothing at the source, and without a route.
  std::optional<PrefixRoute> forwarding() const;
  bool operator==(const RouteChoice&) const = default;
};

class RouteEntry {
 public:
  struct Setting {
    RouterId self;
    const LinkViews& links;
    const Prefix& prefix;
    /// Whether the kernel goes by the choice.
    bool is_in_use;
  };

  void hear(LinkHandle link, Advert advert);
  /// Null if the link brings no route.
  const Advert* heard_over(LinkHandle link) const;
  const std::vector<std::pair<LinkHandle, Advert>>& heard() const { return heard_; }

  // Each returns the former choice.
  RouteChoice choose(const Setting& setting);
  RouteChoice originate(RouterId self, std::uint64_t least_sequence);
  RouteChoice withdraw();
  RouteChoice reject() { return std::exchange(choice_, {}); }

  const RouteChoice& choice() const { return choice_; }

 private:
  void choose_primary(const Setting& setting, RouteChoice& next) const;
  void choose_backup(const Setting& setting, RouteChoice& next) const;
  void void_offers();
  bool is_feasible(const RouteOffer& offer) const;
  RouteChoice adopt(RouteChoice next);

  std::vector<std::pair<LinkHandle, Advert>> heard_;
  RouteChoice choice_;
  /// The feasibility distance: the newest number announced, and the least metric under it.
  std::uint64_t newest_sequence_ = 0;
  std::optional<RouteMetric> least_metric_;
  std::uint64_t wanted_sequence_ = 0;
  /// As the primary has said since the last choice.
  bool is_withdrawn_ = false;
};

}  // namespace menger
