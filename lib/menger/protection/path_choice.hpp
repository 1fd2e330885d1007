#pragma once

// The cheapest paths are not always paths that the nodes can install: a link may lack a family, or
// two paths may look alike to a node. So a source chooses in rounds. Each searches and probes, and
// what was refused tells the next which links to avoid. The best set of all rounds is installed.

#include <climits>
#include <compare>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "menger/protection/risk_search.hpp"
#include "menger/protection/signal.hpp"

namespace menger {

/// A path, and what the nodes on it have answered.
struct ProbedPath {
  Path path;
  Families blocked;
  /// Those that it was to carry; none if the probe did not get to the target.
  Families wanted;
  std::optional<Objection> refusal;
  /// See Objection::blamed.
  std::vector<LinkEnd> blamed;
};

/// How good a set of paths is. The members count in their order.
struct Merit {
  /// Families that at least one path carries, counting those that are not needed.
  int families = 0;
  /// Any number will do, and there are several whole paths, which share no risk.
  bool is_independent = false;
  /// Paths that carry every family.
  int whole_paths = 0;
  int paths = 0;
  Diversity diversity;
  /// The negative of their cost.
  Cost saving = 0;

  auto operator<=>(const Merit&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Of those that were not refused.
Merit merit_of(std::span<const ProbedPath> paths, bool may_be_fewer = false);

class PathChoice {
 public:
  struct Round {
    LinkFitness least_fitness = LinkFitness::settled;
    std::vector<LinkEnd> avoided_links;
    Families needed_families;
    /// It needs only one of two that are wanted.
    bool is_for_one_family = false;
    /// It carries the other family. The round's paths keep off it, and are probed together with it.
    std::optional<Path> partner;
  };

  /// Only a set that is better than `to_beat`, and carries the `kept` families, is chosen.
  explicit PathChoice(Merit to_beat = {}, Families kept = {}) : to_beat_(to_beat), kept_(kept) {}

  /// For paths from a controller, which knows nothing of families and can only avoid links by name.
  void avoid_by_name_only() { is_by_name_only_ = true; }

  /// Prefers fewer paths that share no risk to more that do.
  void allow_fewer() { may_be_fewer_ = true; }

  /// For when what is to be beaten is no worse than paths over links that have yet to settle.
  void keep_to_settled_links() { is_settled_only_ = true; }

  /// Takes links that have yet to settle rather than have fewer paths than this.
  void insist_on(int paths) { needed_paths_ = paths; }

  /// Nothing when the choice is made.
  std::optional<Round> next_round();
  /// Makes the round's set of what its search has found: at most `most` paths, cheapest first.
  std::vector<ProbedPath> gather(std::vector<Path> found, Disjoint disjoint,
                                 std::size_t most) const;
  /// Whether the round's paths would be chosen if every node accepted them.
  bool is_worth_probing(std::span<const ProbedPath> paths) const;
  /// Ends the round. Paths that were not probed count as accepted.
  void consider(std::vector<ProbedPath> paths);

  /// Empty if nothing is better than what was to be beaten.
  const std::vector<Path>& chosen() const { return chosen_; }
  /// Whether settled links left a family without a way, or too few paths.
  bool takes_recovering_links() const { return round_.least_fitness != LinkFitness::settled; }
  /// Whether the round's set is all that its search finds.
  bool takes_all_found() const { return !round_.partner; }
  /// Whether the round only seeks more paths beside one that it has.
  bool is_topping_up() const { return settled_paths_ > 0 && settled_paths_ < needed_paths_; }
  /// Whether there is any usable path, among those found or those to be beaten.
  bool has_any() const { return best_.paths > 0 || to_beat_.paths > 0; }
  /// Why there are fewer paths than a search found, if there are.
  std::optional<Objection> refusal() const;

 private:
  void plan_detours(std::span<const ProbedPath> paths);
  void plan_single_families(std::span<const ProbedPath> paths);

  Merit to_beat_;
  Families kept_;
  bool is_by_name_only_ = false;
  bool is_settled_only_ = false;
  bool may_be_fewer_ = false;
  int needed_paths_ = 0;
  Round round_;
  std::deque<Round> detours_{{}};
  int rounds_ = 0;
  /// Of the rounds on settled links, once they are over.
  int settled_families_ = 0;
  int settled_paths_ = INT_MAX;
  Merit best_;
  std::vector<Path> chosen_;
  std::optional<Objection> refusal_;
  int most_paths_ = 0;
};

}  // namespace menger
