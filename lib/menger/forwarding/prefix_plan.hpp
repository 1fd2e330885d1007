#pragma once

// Turns the routes to every prefix into the kernel's. Each interface X has a table D(X).
//
//   main     PREFIX via PRIMARY metric 12, and via BACKUP metric 13; but see placement.hpp
//   D(X)     PREFIX via BACKUP, where the primary is on X
//   a rule   iif X lookup D(X), for what comes from a neighbour
//
// The kernel passes over a route whose interface has lost its carrier, so it takes the backup with
// no help from here. A protection's route is for this node's own traffic. So where there is one,
// every D(X) also has the ordinary route, for the traffic in transit.
//
// Where someone else's route wins, a packet from the primary need not have been turned back. So a
// prefix has its detour only while a look-up finds its route in use.

#include "menger/forwarding/forwarding_table.hpp"
#include "menger/forwarding/placement.hpp"
#include "menger/routing/route.hpp"

namespace menger {

using PrefixRoutes = std::map<Prefix, PrefixRoute>;

class PrefixPlan {
 public:
  /// The references must outlive it.
  PrefixPlan(ForwardingTable& table, const Placement& placement, const LinkViews& links)
      : table_(table), placement_(placement), marks_(placement.marks()), links_(links) {}

  const PrefixRoutes& routes() const { return routes_; }
  /// Returns whether a prefix has come or gone.
  bool change(const std::map<Prefix, std::optional<PrefixRoute>>& changes);
  /// Those that a protection has a route to.
  void set_protected(std::set<Prefix> prefixes);
  /// The addresses that this host's own packets bear.
  void set_sources(const PerFamily<std::optional<Prefix>>& sources);
  void plan(const Prefix& prefix, bool is_urgent = false);
  void plan_rules();

  /// Takes what the table's look-ups have found.
  void note_rivals();
  /// Why the prefix's packets take none of its routes.
  Problem why_unused(const Prefix& prefix) const;
  /// The prefixes for which that has begun or ended.
  std::set<Prefix> take_changes_of_use() { return std::exchange(changes_of_use_, {}); }

  /// For when the host may have changed. The work is done in steps.
  void begin_review();
  bool is_reviewing() const { return unreviewed_.has_value(); }
  void review_some();

 private:
  std::map<RouteKey, KernelRoute> entries_for(const Prefix& prefix) const;
  /// Returns whether the prefix has gone into use or out of it, or was unchecked.
  bool note_use(const Prefix& prefix, Problem problem);

  ForwardingTable& table_;
  const Placement& placement_;
  const KernelMarks& marks_;
  const LinkViews& links_;
  PrefixRoutes routes_;
  /// How many prefixes there are of each family and length.
  std::map<Prefix, std::size_t> lengths_;
  std::set<Prefix> protected_;
  /// Those that await their first look-up.
  std::set<Prefix> unchecked_;
  std::map<Prefix, Problem> unused_;
  std::set<Prefix> changes_of_use_;
  PerFamily<std::optional<Prefix>> sources_;
  /// The review goes round the prefixes, so that a new one sets none of them back.
  Prefix reviewed_;
  std::optional<std::size_t> unreviewed_;
};

}  // namespace menger
