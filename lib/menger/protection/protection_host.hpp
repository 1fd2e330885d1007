#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "menger/protection/change_flood.hpp"
#include "menger/protection/flap_damper.hpp"
#include "menger/protection/forwarding.hpp"
#include "menger/protection/signal.hpp"

namespace menger {

/// The node that a Protector works for. No method may call back into the Protector.
class ProtectionHost {
 public:
  virtual ~ProtectionHost() = default;

  /// In order with the link's other signals. A failure should also go at once as a datagram.
  virtual void send(LinkHandle link, const Signal& signal) = 0;
  /// To the neighbour's Protector::handle_notice, ahead of any frame that is sent later.
  virtual void send_notice(LinkHandle /*link*/, const ChangeNotice& /*notice*/) {}
  /// Makes the kernel hold exactly this, routes before rules, and says why if it could not.
  virtual std::optional<Error> program(const Forwarding& forwarding) = 0;
  /// A host that can tell which parts have failed lists them here, rather than fail program(), so
  /// that they cost only their own paths. If they change by themselves, see Protector::note_faults.
  virtual std::vector<ForwardingFault> faults() const { return {}; }
  /// Why one of Forwarding::copy_links cannot carry copies; of kind unavailable if it is still
  /// getting ready.
  virtual std::optional<Error> find_copy_problem(LinkHandle /*link*/) const {
    return Error(ErrorKind::not_met, "it cannot duplicate packets");
  }
  /// Sends a copy without a packet over one of those links, which the neighbour's kernel returns.
  virtual void request_echo(LinkHandle /*link*/) {}
  /// It rises with each one that has come back.
  virtual std::uint64_t count_echoes(LinkHandle /*link*/) const { return 0; }
  /// For the label of a CopyHop that delivers: its arrivals, and what was sent the other way.
  virtual CopyCounts count_copies(CopyLabel /*label*/) const { return {}; }
  /// Submits a query to the node's runtime, whose completion goes to Protector::handle_completion.
  /// May throw Error, as NodeRuntime::submit does.
  virtual QueryId search(Task task, Instant deadline) = 0;
  /// The same for a question to the controller. Its id must differ from those of the runtime's
  /// queries. The completion need not come at all once the deadline has passed.
  virtual QueryId ask_controller(const PathRequest& /*request*/, const Constraints& /*constraints*/,
                                 Instant /*deadline*/) {
    throw Error("this node's configuration names no controller");
  }

  virtual void report(const ProtectionEvent& event) = 0;
  /// A call of protect() or unprotect() for this target is done; with an error, it was undone.
  virtual void complete(const std::string& target, std::optional<Error> error) = 0;
};

/// A hop lives this long after its last refresh.
inline constexpr Duration hop_lifetime = std::chrono::seconds(10);
inline constexpr Duration refresh_interval = hop_lifetime / 4;
/// How long a source waits for the replies to a request.
inline constexpr Duration signal_timeout = std::chrono::seconds(2);

struct ProtectorOptions {
  std::vector<Prefix> prefixes;
  /// How often a source searches again while it cannot count on change notices.
  Duration recheck = std::chrono::seconds(2);
  DampingOptions damping;
  /// Should exceed those of the node's earlier lives; the wall clock in microseconds does.
  std::uint64_t first_generation = 1;
  /// Bounds the paths that pass, start or end here.
  std::uint32_t max_hops = 4096;
  /// How long a source that can count on them waits at least. Without this none does, so a host
  /// that sets it must carry them.
  std::optional<Duration> quiet_recheck;
  /// An end installs no route to a prefix that this rejects.
  PrefixFilter filter;
  /// Why nothing reaches any of the prefixes at present; empty if that is not so.
  std::string outage;
  /// A link carries no copies once so many requests for an echo, so far apart, go unanswered.
  std::uint32_t echo_multiplier = 10;
  Duration echo_interval = std::chrono::milliseconds(100);
};

}  // namespace menger
