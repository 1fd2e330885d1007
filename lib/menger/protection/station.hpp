#pragma once

// What the parts of one node's Protector share: what they may read, and where they put results.

#include <chrono>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "menger/base/flap_damper.hpp"
#include "menger/protection/change_flood.hpp"
#include "menger/protection/hop_table.hpp"
#include "menger/protocols/task.hpp"

namespace menger {

/// A hop lives this long after its last refresh.
inline constexpr Duration hop_lifetime = std::chrono::seconds(10);
inline constexpr Duration refresh_interval = hop_lifetime / 4;
/// How long a source waits for the replies to a request.
inline constexpr Duration signal_timeout = std::chrono::seconds(2);

struct ProtectorOptions {
  std::vector<Prefix> prefixes;
  /// How soon a source tries again after a refusal.
  Duration recheck = std::chrono::seconds(2);
  /// How soon it searches again unprompted when only a change in the network could help.
  Duration quiet_recheck = std::chrono::minutes(1);
  DampingOptions damping;
  /// Bounds the paths that pass, start or end here.
  std::uint32_t max_hops = 4096;
  /// An end installs no route to a prefix that this rejects.
  PrefixFilter filter;
  /// Why nothing reaches any of the prefixes at present.
  Problem outage;
  /// A link carries no copies once so many requests for an echo, so far apart, go unanswered.
  std::uint32_t echo_multiplier = 10;
  Duration echo_interval = std::chrono::milliseconds(100);

  bool operator==(const ProtectorOptions&) const = default;
};

/// What can be read off the packet programs.
class CopyMeter {
 public:
  virtual ~CopyMeter() = default;

  /// Why one of Forwarding::copy_links cannot carry copies, which may be Code::copies_not_ready.
  virtual Problem find_copy_problem(LinkHandle link) const = 0;
  /// It rises with each one that has come back.
  virtual std::uint64_t count_echoes(LinkHandle link) const = 0;
  /// For the label of a CopyHop that delivers: its arrivals, and what was sent the other way.
  virtual CopyCounts count_copies(CopyLabel label) const = 0;
};

/// A question for the node's runtime or its controller. The answer need not come after the
/// deadline.
struct PathQuestion {
  std::uint64_t number = 0;
  Task task;
  Instant deadline{};
  bool is_for_controller = false;
};

/// The end of a trial or a removal that was wished for.
struct Verdict {
  std::uint64_t wish = 0;
  std::optional<Error> error;
};

struct ProtectorOutput {
  /// In order on each link. A failure should also go at once as a datagram.
  std::vector<std::pair<LinkHandle, Signal>> signals;
  /// They must go ahead of the questions' frames.
  std::vector<std::pair<LinkHandle, ChangeNotice>> notices;
  /// All that the kernel should hold from now on; see Protector::note_programmed.
  std::optional<Forwarding> forwarding;
  std::vector<LinkHandle> echo_requests;
  std::vector<PathQuestion> questions;
  std::vector<ProtectionEvent> events;
  std::vector<Verdict> verdicts;
};

struct Station {
  std::string name;
  ProtectorOptions options;
  const LinkViews& links;
  const CopyMeter& meter;
  /// For generations, questions and wishes alike.
  std::uint64_t next_number;

  Instant now{};
  HopTable hops{links};
  std::vector<ForwardingFault> faults;
  /// The kernel still forwards for an earlier life of this node.
  bool is_adopting = false;

  ProtectorOutput output;
  /// Replies for the source, and news for either end, which its hops already reflect.
  std::vector<Signal> arrivals;
  /// When the kernel is next to be told of the hops.
  Instant program_at = never;

  void send(LinkHandle link, Signal signal) {
    output.signals.emplace_back(link, std::move(signal));
  }
  void program_within(Duration delay = {}) { program_at = std::min(program_at, now + delay); }
  const std::string& id_of(LinkHandle link) const { return links.of(link).port.link; }
};

}  // namespace menger
