#pragma once

#include "menger/graph/answer.hpp"

namespace menger {

/// The links that several of the answer's paths use and, if they were to be node-disjoint, the
/// nodes other than source and target. Both are sorted by name.
Shared find_shared(const Answer& answer);

}  // namespace menger
