#pragma once

// What nodes say to each other about protected paths. A request follows its route from the source
// to the target, and its reply comes back the same way. News follows the hops that are installed.

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "menger/graph/error.hpp"
#include "menger/protection/condition.hpp"
#include "menger/protection/protection.hpp"
#include "menger/protocols/port.hpp"

namespace menger {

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

  /// Those that both ends have prefixes of.
  Families families() const { return families_of(source_prefixes) & families_of(target_prefixes); }
  bool operator==(const Terms&) const = default;
};

/// What the target is told besides, so that it can show the protection as the source does.
struct Outline {
  Disjoint disjoint = Disjoint::link;
  std::uint32_t count = 0;
  std::vector<std::string> nodes;
  Cost cost = 0;
  Constraints constraints;
  bool may_share_risks = false;

  bool operator==(const Outline&) const = default;
};

/// Why something cannot be had.
struct Objection {
  ErrorKind kind = ErrorKind::unavailable;
  Problems problems;
  /// Avoiding either of these one or two links might help.
  std::vector<LinkEnd> blamed;

  bool is(Code code) const { return !problems.empty() && problems.front().is(code); }
  bool operator==(const Objection&) const = default;
};

namespace sig {

// Requests.

/// Would you take this path? Nothing is installed.
struct Probe {
  Terms terms;
  /// A controller's paths are chosen without knowing which links have yet to settle.
  bool needs_settled = false;
  /// A drained path would get no copies.
  bool needs_undrained = false;

  bool operator==(const Probe&) const = default;
};

/// Each node installs its hop toward the source.
struct Install {
  Terms terms;
  Outline outline;
  /// Refuse it if an end cannot install all its routes.
  bool is_strict = false;
  /// Of the part of the path that it has passed.
  PathCondition condition;

  bool operator==(const Install&) const = default;
};

/// Keeps the hops from expiring. It has no reply.
struct Refresh {
  bool operator==(const Refresh&) const = default;
};

struct Remove {
  bool operator==(const Remove&) const = default;
};

// Replies.

/// All would. The terms now have the target's prefixes.
struct Accept {
  Terms terms;
  PathCondition condition;
  /// The link that blocks a family, if one does.
  std::vector<LinkEnd> blamed;
  /// Of this protection, at any node so far. An earlier life of the source may have left it.
  std::uint64_t newest_generation = 0;

  bool operator==(const Accept&) const = default;
};

/// Each node installs its hop toward the target.
struct Installed {
  bool is_strict = false;
  PathCondition condition;

  bool operator==(const Installed&) const = default;
};

/// To a Probe or an Install.
struct Refuse {
  Objection objection;
  /// Those that the path was to carry; none if the request did not get to the target.
  Families wanted;

  bool operator==(const Refuse&) const = default;
};

struct Removed {
  bool operator==(const Removed&) const = default;
};

// News, which has no route.

/// Goes from the break toward each end, and drops the hops that it passes. It also goes as a
/// datagram, and so may arrive twice.
struct Failure {
  Problem cause;

  bool operator==(const Failure&) const = default;
};

/// The condition of the path behind the sender has changed.
struct Report {
  PathCondition condition;

  bool operator==(const Report&) const = default;
};

}  // namespace sig

struct Signal {
  PathKey key;
  /// A CopyTally is news from one end of a duplicated path for the other.
  std::variant<sig::Probe, sig::Install, sig::Refresh, sig::Remove, sig::Accept, sig::Installed,
               sig::Refuse, sig::Removed, sig::Failure, sig::Report, CopyTally>
      body;
  /// The path's link ids from the source, and the place among them of the link being crossed.
  std::vector<std::string> route;
  std::uint32_t position = 0;

  template <typename... Bodies>
  bool is() const {
    return (std::holds_alternative<Bodies>(body) || ...);
  }
  bool is_request() const { return is<sig::Probe, sig::Install, sig::Refresh, sig::Remove>(); }
  bool operator==(const Signal&) const = default;
};

}  // namespace menger
