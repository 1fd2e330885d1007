#pragma once

#include <functional>

#include "menger/graph/answer.hpp"
#include "menger/graph/request.hpp"

namespace menger {

using AnswerSink = std::function<void(const Answer&)>;

/// One way to answer requests for paths. It knows nothing of flags or of printing.
class PathFinder {
 public:
  virtual ~PathFinder() = default;

  /// Throws Error if the request does not suit this way, without searching.
  virtual void check(const PathRequest& request) const = 0;
  /// Gives one answer per target as they are found: in the request's order, or for all by name.
  virtual void find(const PathRequest& request, const AnswerSink& sink) = 0;
};

}  // namespace menger
