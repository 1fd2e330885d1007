#pragma once

#include <optional>

#include "menger/protection/station.hpp"

namespace menger {

/// What a hop carries, by the state of its node's links and kernel.
struct Assessment {
  PathCondition condition;
  /// One of the hop's links, if it blocks a family.
  std::optional<LinkHandle> blamed;
  /// An end's route could not be installed.
  bool lacks_route = false;
};

Assessment assess(const Station& station, const ProtectedHop& hop);

}  // namespace menger
