#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/graph/answer.hpp"
#include "menger/graph/error.hpp"
#include "menger/graph/survey.hpp"

namespace menger {

/// A caller's question. It takes one run, or several if the network changes under it.
using QueryId = std::uint64_t;

/// How a query ended: with an error, or else with one answer per target or a survey.
struct Completion {
  QueryId query = 0;
  std::optional<Error> error;
  std::vector<Answer> answers;
  std::optional<Survey> survey;

  void set_micros(double micros) {
    for (Answer& answer : answers) answer.stats.micros = micros;
    if (survey) survey->stats.micros = micros;
  }
};

/// One path's way through a node, as that node records it. The source has no predecessor and the
/// target no successor; those fields are empty.
struct PathRecord {
  std::string target;
  std::string predecessor;
  std::string predecessor_link;
  std::string successor;
  std::string successor_link;

  bool operator==(const PathRecord&) const = default;
};

}  // namespace menger
