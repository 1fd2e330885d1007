#pragma once

// One node's share of routing to every prefix, without I/O. Give it events, then call advance() at
// once, and again at next_timeout(). RouteEntry has the method.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "menger/routing/route_table.hpp"
#include "menger/routing/update_queue.hpp"

namespace menger {

struct RouterOptions {
  /// Those that lie behind this node.
  std::vector<Prefix> prefixes;
  /// A prefix that it rejects is neither installed nor passed on.
  PrefixFilter filter;
  /// Of other nodes. A link that brings more carries no routes until it reconnects.
  std::size_t max_routes = 4096;
  /// Those of its prefixes that it does not announce at present, and why.
  std::map<Prefix, Problem> withdrawn;

  bool operator==(const RouterOptions&) const = default;
};

class Router {
 public:
  /// The changes must be in force before the updates leave.
  struct Output {
    std::map<Prefix, std::optional<PrefixRoute>> changes;
    std::vector<std::pair<LinkHandle, RouteUpdate>> updates;
    /// Links that are ignored from now on.
    Problems offences;
    /// Their connections must end, since more waits for them than any table holds.
    std::vector<LinkHandle> stalled;
  };

  /// The links must outlive it. `first_sequence` should follow the numbers of the node's earlier
  /// lives, or the neighbours must first ask for one that does.
  Router(std::string name, RouterOptions options, const LinkViews& links,
         std::uint64_t first_sequence);

  void set_options(RouterOptions options);
  void handle_change(const LinkChange& change);
  void hear(LinkHandle link, RouteUpdate update);
  /// The neighbour has so many more of the updates that held adverts. Only a few leave until then.
  void acknowledge(LinkHandle link, std::size_t updates, Instant now);
  /// A route that the kernel does not go by is offered only as a last resort.
  void set_in_use(const Prefix& prefix, bool is_in_use);
  /// How much it may claim to have told. With Told::part it only listens, and decides nothing.
  void set_voice(Told voice) { has_news_ |= std::exchange(voice_, voice) != voice; }

  /// Does a bounded amount of work.
  Output advance(Instant now);
  Instant next_timeout() const;

  /// How much the neighbour has said on this connection.
  Told heard_over(LinkHandle link) const;
  /// Whether it has decided on all that it knew when a neighbour or its table last came.
  bool is_abreast() const { return table_.has_passed(last_mark_); }

  const std::string& name() const { return name_; }
  RouterId id() const { return id_; }
  const RouterOptions& options() const { return options_; }
  const LinkViews& links() const { return links_; }
  const RouteTable& table() const { return table_; }
  bool owns(const RouteSource& source) const;
  Problems offences() const;

 private:
  struct Session {
    /// The next connection begins with a whole table, which could not retract what went before it.
    bool is_open = true;
    Told heard = Told::part;
    /// Or will have been, when the queue has been worked off.
    Told told = Told::part;
    UpdateQueue queue;
    /// What the neighbour said before its restart, and has not said again.
    std::set<RouteSource> stale;
    Problem offence;
  };

  void open(LinkHandle link);
  void review_stale(LinkHandle link, Session& session);
  bool has_room();
  void reconsider_all();
  Instant next_round() const;
  void play_round(Instant now, Output& output);
  void decide(RouteTable::Slots::value_type& slot, Instant now);
  void tell(LinkHandle link, Session& session);
  void send(Instant now, Output& output);

  std::string name_;
  RouterOptions options_;
  const LinkViews& links_;
  RouterId id_;
  std::uint64_t first_sequence_;
  RouteTable table_;
  std::set<Prefix> unused_;
  std::map<LinkHandle, Session> sessions_;
  /// The links whose queues may have an update. They take turns, from this one on.
  std::set<LinkHandle> ready_;
  LinkHandle next_turn_ = 0;
  Told voice_ = Told::all;
  std::uint64_t last_mark_ = 0;
  Problems new_offences_;
  bool has_news_ = false;
  Instant next_round_{};
};

}  // namespace menger
