#pragma once

// Given the cheapest disjoint paths, looks for a set whose paths share no risk, or fewer. That is
// NP-hard, and each step is a search by the whole network, so this takes a bounded number of steps.
//
// Of two paths that do not share a risk, one keeps off it. So a *lead* is the cheapest path that
// keeps off some of what the paths so far have shared. It grows into a set, by one path at a time
// that keeps off all that the set has. If none does, the set is filled up with paths that are
// merely disjoint, and what those share tells the next leads what to keep off. A risk that even a
// single path cannot keep off is ignored from then on.

#include <compare>
#include <deque>
#include <optional>
#include <span>

#include "menger/graph/answer.hpp"
#include "menger/protocols/task.hpp"

namespace menger {

/// How little some paths have in common. The members count in their order.
struct Diversity {
  // Both are negative: the risks that the two most different paths share, and all that are shared.
  int between_two = 0;
  int in_all = 0;

  auto operator<=>(const Diversity&) const = default;  // NOLINT(modernize-use-nullptr)
};

Diversity diversity_of(std::span<const Path> paths);

class RiskSearch {
 public:
  /// `task` has found the paths. With `may_be_fewer`, two or more that share nothing beat any
  /// number that do.
  RiskSearch(Task task, std::vector<Path> paths, bool may_be_fewer);

  /// Asks for one path. Nothing when the search is over.
  std::optional<Task> next_task();
  void hear(std::optional<Path> path);

  /// Cheapest first.
  const std::vector<Path>& best() const { return best_; }

 private:
  struct Lead {
    Risks avoided_risks;
    std::vector<LinkEnd> avoided_links;
    /// If it is known already.
    std::optional<Path> path;
    int depth = 0;
  };

  bool take_lead();
  bool admit(const Path& first);
  void conclude_set();
  void branch(const Path& first);
  void consider(std::vector<Path> paths);
  Risks avoidable(Risks risks) const;

  Task task_;
  bool may_be_fewer_;
  /// No set of disjoint paths is larger.
  std::size_t most_;
  std::vector<Path> best_;
  Risks unavoidable_;
  std::deque<Lead> leads_;
  /// The links of the first paths that have been grown.
  std::vector<std::vector<std::string>> tried_;
  int tasks_ = 0;

  std::optional<Lead> lead_;
  std::vector<Path> set_;
  bool is_filling_up_ = false;
};

}  // namespace menger
