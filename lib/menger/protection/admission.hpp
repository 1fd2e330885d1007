#pragma once

// Whether a node can take a path. Each check gives an objection, or nothing.

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "menger/protection/station.hpp"

namespace menger {

class Admission {
 public:
  explicit Admission(const Station& station) : station_(station) {}

  /// What must hold at every step: the node has room, and the prefixes and links will do.
  std::optional<Objection> check(const PathKey& key, const ProtectedHop& hop) const;
  /// Notes the probe. It installs nothing, so only here can one path of a generation meet the
  /// others.
  std::optional<Objection> check(const PathKey& key, const ProtectedHop& hop,
                                 const sig::Probe& probe);
  /// For a path that is removed at its target: its source has no more use for the others.
  void forget(const PathKey& key) { probes_.erase({key.source, key.target}); }
  /// Whether that protection may be about to be installed.
  bool is_probed(const std::string& source, const std::string& target) const;

 private:
  struct Probes {
    std::uint64_t generation = 0;
    Instant expiry{};
    /// Of each transit hop: toward the source, and toward the target.
    std::map<std::uint32_t, std::pair<LinkHandle, LinkHandle>> links;
  };

  std::optional<Objection> check_copies(const ProtectedHop& hop) const;
  std::optional<Objection> check_entrances(const PathKey& key, const ProtectedHop& hop);
  Objection blame(LinkHandle link, Problem problem) const;

  const Station& station_;
  std::map<std::pair<std::string, std::string>, Probes> probes_;
};

}  // namespace menger
