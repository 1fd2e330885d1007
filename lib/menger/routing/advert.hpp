#pragma once

// What neighbours tell each other about routes. Links are reliable streams, so only changes are
// sent.

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/base/prefix.hpp"
#include "menger/graph/cost.hpp"
#include "menger/routing/risk_digest.hpp"

namespace menger {

/// Stands for a node in paths. It is never 0.
using RouterId = std::uint64_t;

/// No IP packet gets farther.
inline constexpr std::size_t max_route_nodes = 255;
inline constexpr std::size_t max_update_adverts = 256;
inline constexpr std::uint32_t max_penalty = 1U << 24U;
/// For a way that was good before a restart, and that nobody has vouched for since.
inline constexpr std::uint32_t unconfirmed_penalty = 4096;
/// For a way through a node whose kernel goes by some other route, which may lead anywhere.
inline constexpr std::uint32_t unused_penalty = 1U << 20U;

/// Sequence numbers that lie farther apart than any clock could put them say nothing of each
/// other. So no number is the last, and a wild one does no lasting harm.
constexpr bool precedes(std::uint64_t one, std::uint64_t other) {
  return one < other && other - one <= std::uint64_t{1} << 40U;
}

/// A prefix, and one node that it lies behind.
struct RouteSource {
  Prefix prefix;
  std::string node;

  auto operator<=>(const RouteSource&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// The members count in their order.
struct RouteMetric {
  /// For links that traffic should cross only as a last resort.
  std::uint32_t penalty = 0;
  Cost cost = 0;
  /// Makes the metric grow even over a link that costs nothing.
  std::size_t nodes = 0;

  auto operator<=>(const RouteMetric&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// A way to the source for packets that a node cannot send on, or that come back to it.
struct Escape {
  /// How many nodes of the ordinary path it ends with, the source included. The fewer, the more
  /// failures it gets round.
  std::size_t shared_nodes = 0;
  std::uint32_t penalty = 0;
  Cost cost = 0;
  RiskDigest risks;

  bool operator==(const Escape&) const = default;
};

/// A node's route to a source.
struct RouteOffer {
  /// The source raises it on request.
  std::uint64_t sequence = 0;
  std::uint32_t penalty = 0;
  Cost cost = 0;
  /// From the source to the node, both included.
  std::vector<RouterId> path;
  /// The node on the path that has lost its next hop and sends on a detour; 0 if there is none.
  RouterId broken_at = 0;
  RiskDigest risks;

  RouteMetric metric() const { return {penalty, cost, path.size()}; }
  bool operator==(const RouteOffer&) const = default;
};

/// Replaces the sender's last advert for the source over that link.
struct Advert {
  /// Nothing retracts the route.
  std::optional<RouteOffer> route;
  /// The route leaves by this very link.
  bool is_from_child = false;
  /// From a child only: what becomes of packets that are sent back to it.
  std::optional<Escape> escape;
  /// Asks for a route with at least this sequence number.
  std::uint64_t wanted_sequence = 0;
  /// With a retraction: the source has given up the prefix, so no detour would reach it.
  bool is_withdrawn = false;

  bool operator==(const Advert&) const = default;
};

/// How much the sender has said on this connection. The numbers are those of peer.proto.
enum class Told : std::uint8_t {
  part,
  /// All that it knows, but it has restarted and may learn more. What it said before then, and has
  /// not said again, is a last resort.
  table,
  /// What it has not said again is void.
  all,
};

struct RouteUpdate {
  std::vector<std::pair<RouteSource, Advert>> adverts;
  Told told = Told::part;
  /// How many more of the receiver's updates with adverts have arrived.
  std::uint32_t acknowledged = 0;

  bool operator==(const RouteUpdate&) const = default;
};

}  // namespace menger
