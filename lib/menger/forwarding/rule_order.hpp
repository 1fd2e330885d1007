#pragma once

// Menger's rules refine the look-up in the table of its routes. So they stand at one priority,
// right before the host's rule for that table, and behind every rule of the operator's. Their order
// there is given by their turns.
//
// The kernel takes the first rule that matches, where routing wants the longest prefix. So each
// stage goes from the longest prefix down, and at each length first looks for a route that is
// longer still.

#include "menger/forwarding/kernel_state.hpp"

namespace menger {

enum class Stage : std::uint8_t {
  transit,   ///< Of protected paths.
  errors,    ///< The way back along them.
  site,      ///< For the node's own LAN, where a neighbour is on it.
  prefixes,  ///< Detours, and the routes that are kept aside.
};

enum class Step : std::uint8_t {
  longer_route,
  own_route,
  host_route,
  block,
  link,
  forwarded,
  local
};

constexpr std::uint32_t turn_of(Stage stage, std::uint8_t to_length, Step step,
                                std::uint8_t from_length = 0) {
  constexpr std::uint32_t lengths = 129;
  constexpr std::uint32_t steps = static_cast<std::uint32_t>(Step::local) + 1;
  const auto place = static_cast<std::uint32_t>(stage) * lengths + lengths - to_length;
  return (place * steps + static_cast<std::uint32_t>(step)) * lengths + lengths - from_length;
}
inline constexpr std::uint32_t last_turn = turn_of(Stage::prefixes, 0, Step::local);

/// Whether a packet could match both.
inline bool may_compete(const KernelRule& one, const KernelRule& other) {
  const auto is_broad = [](const KernelRule& rule) {
    return rule.interface.empty() || rule.is_inverted;
  };
  return one.to.overlaps(other.to) && one.from.overlaps(other.from) &&
         (is_broad(one) || is_broad(other) || one.interface == other.interface);
}

}  // namespace menger
