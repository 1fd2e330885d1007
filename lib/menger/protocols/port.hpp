#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "menger/base/family.hpp"
#include "menger/graph/cost.hpp"
#include "menger/graph/risks.hpp"

namespace menger {

/// A place in a node's ports, which are ordered by (neighbour name, link id).
using PortIndex = std::uint32_t;

/// Which way paths may use a link, seen from one end.
enum class Direction : std::uint8_t { both, out, in };

/// How fit a link is to carry protected traffic, as one end sees it.
enum class LinkFitness : std::uint8_t {
  unfit,       ///< This end does not forward over it.
  recovering,  ///< It failed a short while ago.
  settled,
};

/// All that a node knows of one of its links.
struct Port {
  std::string neighbour;
  std::string link;
  Cost cost = cost_unit;
  Direction direction = Direction::both;
  LinkFitness fitness = LinkFitness::unfit;
  /// The address families that it forwards, if it is fit.
  Families families = all_families;
  /// Of arriving by the link, if that is not `cost`, which is of leaving by it.
  std::optional<Cost> reverse_cost;
  /// The smaller of those that its ends know.
  std::optional<double> capacity;
  /// It keeps flapping, so searches leave it out for now.
  bool is_held_out = false;
  /// Those that either end knows of.
  Risks risks;
  /// Another link leads to the same neighbour.
  bool is_parallel = false;

  Cost cost_in() const { return reverse_cost.value_or(cost); }
  bool leads_out() const { return direction != Direction::in; }
  bool leads_in() const { return direction != Direction::out; }
  bool operator==(const Port&) const = default;
};

/// Names a link throughout the network, where its id alone need not be unique.
struct LinkEnd {
  std::string node;  ///< Either end.
  std::string link;

  bool operator==(const LinkEnd&) const = default;
};

inline std::uint32_t count_exits(std::span<const Port> ports) {
  return static_cast<std::uint32_t>(std::ranges::count_if(ports, &Port::leads_out));
}

}  // namespace menger
