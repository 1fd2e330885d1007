#pragma once

// Every route and rule that a node wants in the kernel, and what the kernel is known to hold of
// each. Whatever differs waits in a queue, which write() works off a slice at a time.
//
//   The kernel's   After                                 The request for one that is wanted
//   absent         it is first wanted, or was refused    add
//   installed      success                               none
//   outdated       a change of the wish                  replace
//   unsure         an event that may have dropped it     add, and if there is one, look it up
//   contested      someone else has touched its key      remove ours, and add
//
// Linux replaces a route whoever made it, but removes only one of the protocol asked for. The news
// that someone has taken a key may still be on its way. So a route in a shared table is replaced
// only if a look-up has just found ours in force. Otherwise it carries nothing, and is removed and
// added.
//
// Linux puts a rule behind all others of its priority. So when one is added, those that should
// follow it are added again, and then their old twins are removed, from the last to the first.
//
// An entry that an earlier life has left is stale: it stays until it is wanted again or swept.

#include <array>
#include <deque>
#include <functional>

#include "menger/base/time.hpp"
#include "menger/forwarding/kernel.hpp"

namespace menger {

enum class Owner : std::uint8_t { protections, prefixes, placement };

class ForwardingTable {
 public:
  enum class Presence : std::uint8_t { absent, installed, outdated, unsure, contested };
  struct Entry {
    Owner owner = Owner::protections;
    Presence presence = Presence::absent;
    bool is_wanted = true;
    bool is_stale = false;
    /// Someone else has a route of this key behind it.
    bool is_shared = false;
    /// Nothing for a rule.
    KernelRoute route;
  };
  using Routes = std::map<RouteKey, Entry>;
  using Key = decltype(KernelRequest::key);

  struct Fault {
    Problem problem;
    /// It is in the kernel, but someone else's wins.
    bool is_installed = false;
  };
  /// What someone else had undone, and has been put back.
  struct Repairs {
    std::set<Prefix> routes;
    std::size_t rules = 0;
  };

  ForwardingTable(const KernelMarks& marks, const KernelState& inherited);

  // An owner's changes reach the kernel in the order given, but all that is new before all that is
  // removed. Those of protections go first, and so do any that are `urgent`.
  void want(const RouteKey& key, KernelRoute route, bool is_urgent = false);
  void drop(const RouteKey& key);
  /// Makes these the owner's rules, beside the stale ones.
  void want(Owner owner, const std::set<KernelRule>& rules);
  void drop(const KernelRule& rule);
  /// Drops the owner's stale routes, but for those that are `kept`.
  void sweep(Owner owner, const std::function<bool(const KernelRoute&)>& is_kept = {});
  void sweep_rules();
  void drop_all();

  void note(const Meddling& meddling);

  /// Asks so little of the kernel that no hello is held up.
  void write(Kernel& kernel, Instant now);
  /// Whether all that was wished for has been asked for.
  bool is_written() const { return are_empty(doubts); }
  Instant next_timeout() const { return are_empty(lanes) ? retry_at_ : Instant{}; }

  const Routes& routes(Owner owner) const { return routes_[static_cast<std::size_t>(owner)]; }
  const std::map<KernelRule, Entry>& rules() const { return rules_; }
  const std::map<Key, Fault>& faults() const { return faults_; }
  /// Has a look-up find out whether the primary route of that key is in use.
  void check(const RouteKey& key) { queues_[doubted_look_ups].emplace_back(key); }
  /// What such look-ups have found, of which each change of a primary has one too. Each is why the
  /// prefix's packets take none of our routes, or no problem.
  std::map<Prefix, Problem> take_rivals() { return std::exchange(rivals_, {}); }
  Repairs take_repairs() { return std::exchange(repairs_, {}); }

 private:
  /// Nobody waits for the last two, which a busy host can keep full.
  enum Lane : std::uint8_t {
    urgent,
    urgent_removals,
    ordinary,
    removals,
    look_ups,
    doubts,
    doubted_look_ups,
    lanes
  };
  struct Step {
    KernelRequest request;
    /// How its entry stood before.
    Presence before;
    bool is_shared;
  };
  struct Batch {
    std::vector<Step> steps;
    std::size_t weight = 0;
  };

  bool are_empty(Lane end) const;
  Owner owner_of(const RouteKey& key) const;
  Entry* find(const Key& key);
  void drop(const Key& key, Entry& entry);
  void drop_rules(const std::function<bool(const KernelRule&, const Entry&)>& picks);
  void doubt(const Key& key, Entry& entry, Presence presence);
  void doubt_routes(const Meddling& meddling);
  void doubt_rules(const std::set<KernelRule>& found);
  void enqueue(const Key& key, Lane lane);
  void request(const Key& key, Lane lane, Batch& batch);
  void move(const KernelRule& rule, Entry& entry);
  void place_rules(Batch& batch);
  bool is_checked(const RouteKey& key) const;
  /// Turns each step into its requests, and says whose each is.
  std::vector<KernelRequest> spell_out(const Batch& batch, Kernel& kernel,
                                       std::vector<const Step*>& origins) const;
  void note_change(const KernelRequest& request, Presence before, int error, Instant now);
  void note_refusal(const KernelRequest& request, int error, Instant now);
  void note_look_up(const RouteKey& key, const std::optional<FoundRoute>& winner);

  KernelMarks marks_;
  std::array<Routes, 3> routes_;  // by owner
  std::map<KernelRule, Entry> rules_;
  std::array<std::deque<Key>, lanes> queues_;
  /// Rules to add, or to move to the end. They go right after the urgent lane.
  std::set<KernelRule> unplaced_;
  std::multiset<KernelRule> twins_;
  std::map<Key, Fault> faults_;
  std::map<Prefix, Problem> rivals_;
  Repairs repairs_;
  Instant retry_at_ = never;
};

}  // namespace menger
