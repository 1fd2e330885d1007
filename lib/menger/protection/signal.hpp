#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "menger/graph/error.hpp"
#include "menger/protection/prefix.hpp"
#include "menger/protection/protection.hpp"

namespace menger {

/// The numbers are those of peer.proto. Requests go from source to target, replies back.
enum class SignalKind : std::uint8_t {
  probe,      ///< Would you take this path? Nothing is installed.
  accept,     ///< All would; brings the target's prefixes.
  refuse,     ///< The reply to a probe or an install that a node will not or cannot take.
  install,    ///< Each node installs its hop toward the source.
  installed,  ///< Each node installs its hop toward the target.
  refresh,    ///< Keeps the hops from expiring.
  remove,
  removed,
  /// Goes from the break toward each end, and drops the hops that it passes. It has no route, so
  /// that it fits a datagram, and may arrive twice.
  failure,
};

/// Names one path of one generation of a protection.
struct PathKey {
  std::string source;
  std::string target;
  /// Rises with each set of paths that the source tries to install.
  std::uint64_t generation = 0;
  /// From 0, cheapest first.
  std::uint32_t path = 0;

  auto operator<=>(const PathKey&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// What every node of a path is told about its protection.
struct Terms {
  Policy policy = Policy::failover;
  /// In this generation.
  std::uint32_t paths = 0;
  std::vector<Prefix> source_prefixes;
  std::vector<Prefix> target_prefixes;

  bool operator==(const Terms&) const = default;
};

/// What nodes say to each other about protected paths.
struct Signal {
  SignalKind kind = SignalKind::probe;
  PathKey key;
  /// The path's link ids from the source, and the place among them of the link being crossed.
  std::vector<std::string> route;
  std::uint32_t position = 0;
  Terms terms;                               ///< probe, accept, install
  ErrorKind error = ErrorKind::unavailable;  ///< refuse
  std::string reason;                        ///< refuse, failure

  bool operator==(const Signal&) const = default;
};

}  // namespace menger
