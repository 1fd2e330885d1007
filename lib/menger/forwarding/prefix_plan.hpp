#pragma once

// Turns the routes to every prefix into the kernel's. Each interface X has a table D(X).
//
//   main     PREFIX via PRIMARY metric 12, and via BACKUP metric 13
//   D(X)     PREFIX via BACKUP, where the primary is on X
//   8400...  iif X lookup D(X)
//
// The kernel passes over a route whose interface has lost its carrier, so it takes the backup with
// no help from here. A protection's route is for this node's own traffic. So where there is one,
// every D(X) also has the ordinary route, for the traffic in transit.

#include "menger/forwarding/forwarding_table.hpp"
#include "menger/routing/route.hpp"

namespace menger {

using PrefixRoutes = std::map<Prefix, PrefixRoute>;

class PrefixPlan {
 public:
  /// The references must outlive it.
  PrefixPlan(ForwardingTable& table, const KernelMarks& marks, const LinkViews& links)
      : table_(table), marks_(marks), links_(links) {}

  const PrefixRoutes& routes() const { return routes_; }
  /// Returns whether a prefix has come or gone.
  bool change(const std::map<Prefix, std::optional<PrefixRoute>>& changes);
  /// Those that a protection has a route to.
  void set_protected(std::set<Prefix> prefixes);
  /// The addresses that this host's own packets bear.
  void set_sources(const PerFamily<std::optional<Prefix>>& sources);
  void plan_rules();

  /// For when the links' outlets may have changed. The work is done in steps.
  void begin_review();
  bool is_reviewing() const { return unreviewed_.has_value(); }
  void review_some();

 private:
  std::map<RouteKey, KernelRoute> entries_for(const Prefix& prefix) const;
  void plan(const Prefix& prefix, bool is_urgent = false);

  ForwardingTable& table_;
  KernelMarks marks_;
  const LinkViews& links_;
  PrefixRoutes routes_;
  /// How many prefixes there are of each family and length.
  std::map<Prefix, std::size_t> lengths_;
  std::set<Prefix> protected_;
  PerFamily<std::optional<Prefix>> sources_;
  /// The review goes round the prefixes, so that a new one sets none of them back.
  Prefix reviewed_;
  std::optional<std::size_t> unreviewed_;
};

}  // namespace menger
