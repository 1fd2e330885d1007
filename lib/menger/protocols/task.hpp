#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "menger/graph/request.hpp"
#include "menger/graph/survey.hpp"
#include "menger/protocols/port.hpp"

namespace menger {

/// How many nodes and links a task may exclude. Each invitation carries their names.
inline constexpr std::size_t max_exclusions = 256;

/// What a run is for. Every node that takes part gets the same task.
struct Task {
  PathRequest request;
  ProtocolOptions options;
  /// Makes it a survey from `request.from`. Of the rest, only the mode then counts.
  std::optional<SurveyKind> survey;
  /// For `cheapest`: use only links that both ends find at least this fit.
  LinkFitness least_fitness = LinkFitness::unfit;
  /// For `cheapest`: links to keep off.
  std::vector<LinkEnd> avoided_links;
  /// For `cheapest`: keep off links that lack any of these.
  Families needed_families;
  /// These bind every protocol.
  Constraints constraints;
  /// For `cheapest`: keep off links with any of these.
  Risks avoided_risks;

  /// Whether a run at node `here` knows of the port at all. No frame of it crosses one that it does
  /// not, and no change to such a link disturbs it.
  bool includes(std::string_view here, const Port& port) const;
  /// Whether node `here` may let a path use its port.
  bool admits(std::string_view here, const Port& port) const;

  /// Labels come from a breadth-first tree, which takes steps whatever mode was asked for.
  bool keeps_step() const {
    return options.mode == Mode::lockstep || (survey && survey != SurveyKind::distances);
  }
};

/// Throws Error if the constraints are unsound, or more than daemons can pass on.
void check_exclusions(const PathRequest& request, const Constraints& constraints);

/// Throws Error, saying what to use instead, if the protocol does not suit the request.
void check_task(const Task& task);

}  // namespace menger
