#pragma once

#include <optional>

#include "menger/graph/request.hpp"
#include "menger/graph/survey.hpp"
#include "menger/protocols/port.hpp"

namespace menger {

/// What a run is for. Every node that takes part gets the same task.
struct Task {
  PathRequest request;
  ProtocolOptions options;
  /// Makes it a survey from `request.from`. Of the rest, only the mode then counts.
  std::optional<SurveyKind> survey;
  /// For `cheapest`: use only links that both ends find at least this fit.
  LinkFitness least_fitness = LinkFitness::unfit;

  /// Labels come from a breadth-first tree, which takes steps whatever mode was asked for.
  bool keeps_step() const {
    return options.mode == Mode::lockstep || (survey && survey != SurveyKind::distances);
  }
};

/// Throws Error, saying what to use instead, if the protocol does not suit the request.
void check_task(const Task& task);

}  // namespace menger
