#pragma once

#include <cstdint>
#include <string_view>

#include "menger/graph/request.hpp"
#include "menger/graph/topology.hpp"

namespace menger::test {

struct Optimum {
  std::size_t count = 0;
  Cost cost = 0;
};

/// The most disjoint paths, up to `limit` unless that is 0, and their least cost. A textbook
/// minimum-cost flow that shares nothing with the product but the Topology it reads.
Optimum optimum(const Topology& topology, std::string_view from, std::string_view to,
                Disjoint disjoint, std::uint32_t limit = 0);

}  // namespace menger::test
