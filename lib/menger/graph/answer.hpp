#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "menger/graph/cost.hpp"
#include "menger/graph/request.hpp"
#include "menger/graph/risks.hpp"

namespace menger {

// Answers hold names, not indices: a daemon has no topology that indices could refer to.

struct Path {
  std::vector<std::string> nodes;
  std::vector<std::string> links;  ///< links[i] joins nodes[i] and nodes[i + 1].
  Cost cost = 0;
  /// Of all its links.
  Risks risks;

  bool operator==(const Path&) const = default;
};

/// A link of a cut, with `from` on the source's side.
struct CutLink {
  std::string id;
  std::string from;
  std::string to;

  bool operator==(const CutLink&) const = default;
};

/// Links and nodes without which the target cannot be reached.
struct Cut {
  std::vector<CutLink> links;
  std::vector<std::string> nodes;

  std::size_t size() const { return links.size() + nodes.size(); }
  bool operator==(const Cut&) const = default;
};

/// What more than one of an answer's paths use.
struct Shared {
  std::vector<std::string> links;
  std::vector<std::string> nodes;  ///< Only if the paths were to be node-disjoint.

  bool operator==(const Shared&) const = default;
};

struct Stats {
  /// Lock-step only: steps until the source knew that the search was over.
  std::optional<std::uint32_t> steps;
  /// Protocols only: what the nodes sent to search and to read the result out.
  std::uint64_t messages = 0;
  double micros = 0;
};

struct Answer {
  std::string from;
  std::string to;
  Disjoint disjoint = Disjoint::link;
  std::vector<Path> paths;
  /// True only if `cut` proves that there is no larger set; otherwise `cut` is empty.
  bool maximum = false;
  Cut cut;
  Stats stats;
  /// The run that found it, by which daemons look up their records; empty for a central solver.
  std::string run;
  /// The paths keep these, and the cut speaks of what they leave of the topology.
  Constraints constraints;
  /// Set, though maybe empty, if the request was relaxed.
  std::optional<Shared> shared;
  /// The deadline ended the search, and this is the best found by then.
  bool stopped = false;
  /// From a controller: the version of the topology that it is for.
  std::optional<std::uint64_t> topology_version;
  /// If the paths start, or end, at any of several nodes. `from` or `to` then reads "{a, b}".
  std::vector<std::string> from_set;
  std::vector<std::string> to_set;
  /// The paths were to share no risk group, but the topology has none.
  bool no_risk_groups = false;

  Cost cost() const;
  /// Those that lie on more than one of the paths.
  Risks shared_risks() const { return find_shared_risks(paths, &Path::risks); }
  std::span<const std::string> sources() const {
    return from_set.empty() ? std::span(&from, 1) : from_set;
  }
  std::span<const std::string> targets() const {
    return to_set.empty() ? std::span(&to, 1) : to_set;
  }
};

/// Adds what stands for one hop of a path to the answer's cut: the link, or for
/// node-disjoint paths one of the link's ends that is neither source nor target, if there is one.
void cut_hop(Answer& answer, const Path& path, std::size_t hop);

/// Orders the paths by cost, and ties and the cut by name, so that equal answers look equal.
void sort_answer(Answer& answer);

}  // namespace menger
