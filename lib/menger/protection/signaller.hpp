#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "menger/protection/assessor.hpp"
#include "menger/protection/echo_watch.hpp"
#include "menger/protection/hop_table.hpp"
#include "menger/protection/probe_log.hpp"
#include "menger/protection/protection_host.hpp"

namespace menger {

/// What every node of a protected path does: passes signals along it, keeps its own hop, and tells
/// the host what to forward. Whatever ends here is left for the Guardian in take_arrivals().
///
/// Each node also tells its two neighbours on the path the condition of all that lies behind it,
/// with the installation and then whenever that changes. So both ends know the path's MTU and the
/// families that get through, and a path that loses one family keeps the other. An older daemon
/// passes none of this on. A path through one is therefore all or nothing: it is refused, or fails,
/// if any family is blocked.
class Signaller {
 public:
  Signaller(std::string name, const ProtectorOptions& options, ProtectionHost& host)
      : name_(std::move(name)),
        options_(options),
        host_(host),
        assessor_(name_, options),
        echoes_(options, host) {}

  void handle_link_up(LinkHandle link, const std::string& id, Capabilities neighbours = {});
  void handle_link_down(LinkHandle link, const std::string& cause, Instant now);
  // For a link that is up.
  void set_condition(LinkHandle link, const LinkCondition& condition);
  void set_port(LinkHandle link, const Port& port);
  void note_settled(LinkHandle link, bool is_settled = true) {
    neighbours_.at(link).is_settled = is_settled;
  }
  /// For when the host's faults or the node's prefixes have changed.
  void review_soon() { must_review_ = true; }
  /// For when its filter has.
  void program_soon() { program_at_ = now_; }
  /// The neighbour's daemon is away, or is back and has lost its hops; see signaller_restarts.cpp.
  void handle_departure(LinkHandle link, Instant now);
  void handle_return(LinkHandle link, Capabilities neighbours);
  /// While the kernel still forwards for an earlier life of this node, no path fails for want of a
  /// hop.
  void set_adopting(bool is_adopting) { is_adopting_ = is_adopting; }
  bool is_adopting() const { return is_adopting_; }
  void handle_signal(LinkHandle link, Signal signal, Instant now);
  /// At the source: sends a probe, install, refresh or remove down its route.
  void originate(Signal signal, Instant now);
  /// At the source: has the path fail.
  void abandon(const PathKey& key, const std::string& cause) { fail(key, cause, std::nullopt); }

  void advance(Instant now);
  Instant next_timeout() const {
    if (must_review_) return now_;
    return std::min({program_at_, next_expiry_, stand_in_at_, tally_at_, echoes_.next_timeout()});
  }

  /// Replies for the source, and failures and reports for either end, already applied to its hops.
  std::vector<Signal> take_arrivals() { return std::exchange(arrivals_, {}); }
  /// Paths that were refused for a link's lack of a family, where the source may not be able to ask
  /// its next search to avoid that link.
  std::vector<std::pair<LinkHandle, PathKey>> take_refusals() {
    return std::exchange(refusals_, {});
  }
  const HopTable& table() const { return table_; }
  const ProbeLog& probes() const { return probes_; }
  /// Of a link that is up.
  const std::string& id_of(LinkHandle link) const { return neighbours_.at(link).link; }

 private:
  struct Neighbour {
    std::string link;
    Capabilities capabilities;
    bool is_settled = false;
    bool is_away = false;
    bool is_drained = false;
    std::string name;
  };

  /// A signal's place on its path. Links are nothing past the path's ends, or if they are down.
  struct Place {
    bool is_source = false;
    bool is_target = false;
    std::optional<LinkHandle> toward_source;
    std::optional<LinkHandle> toward_target;
    /// In the route, of the link toward the target.
    std::uint32_t index = 0;
  };

  // Passing signals on, in signaller.cpp.
  Place locate(const Signal& signal, std::uint32_t index) const;
  ProtectedHop new_hop(const Place& place, const Signal& signal) const;
  void handle_request(const Place& place, Signal signal);
  void handle_reply(const Place& place, Signal signal);
  void check_terms(const Place& place, const Signal& signal) const;
  void check_links(const Place& place, Signal& probe) const;
  void check_default_routes(const Place& place, Signal& signal) const;
  void probe(const Place& place, Signal& signal);
  void install(const Place& place, Signal& signal);
  void confirm(ProtectedHop& hop, Signal& signal);
  void reply(const Place& place, Signal signal, SignalKind kind);
  void refuse(const Place& place, Signal signal, const Error& error);
  void send(LinkHandle link, Signal signal);
  void fail(const PathKey& key, const std::string& cause, std::optional<LinkHandle> informed);
  void drop(const PathKey& key, const std::string& cause);
  /// If it fails, it is tried again later.
  std::optional<Error> program();
  void program_or_throw();

  // Conditions, in signaller_conditions.cpp.
  /// Adds this node to the signal's condition. Throws Error if the path cannot be had so.
  void vouch(ProtectedHop& hop, Signal& signal);
  void handle_report(LinkHandle link, const Signal& report);
  void review();
  /// Sets one of the hop's conditions, and tells those for whom that changes something.
  void revise(const PathKey& key, ProtectedHop& hop, PathCondition& part, PathCondition now);
  bool must_fail_to_renew(const PathKey& key) const;
  /// Whether this is an end that sends nothing over a drained path.
  bool has_vacated(const PathKey& key, const ProtectedHop& hop) const;

  void stand_in();

  // Duplicated paths, in signaller_copies.cpp.
  /// Throws Error if this node or a neighbour cannot carry the signal's copies.
  void check_copies(const Place& place, Signal& signal);
  void check_echoes(LinkHandle link, Signal& signal);
  Error describe_silence(LinkHandle link) const;
  void expect_copies(LinkHandle link);
  void listen_for_echoes();
  void take_tallies();
  void note_stall(const PathKey& key);
  void handle_tally(LinkHandle link, Signal signal);

  std::string name_;
  const ProtectorOptions& options_;
  ProtectionHost& host_;
  std::map<std::string, LinkHandle> links_;
  std::map<LinkHandle, Neighbour> neighbours_;
  HopTable table_;
  Assessor assessor_;
  EchoWatch echoes_;
  ProbeLog probes_;
  std::vector<Signal> arrivals_;
  std::vector<std::pair<LinkHandle, PathKey>> refusals_;
  Instant now_{};
  Instant program_at_ = Instant::max();
  Instant next_expiry_ = Instant::max();
  Instant stand_in_at_ = Instant::max();
  Instant tally_at_ = Instant::max();
  /// Until when each link stays ready for the copies of a path that was probed.
  std::map<LinkHandle, Instant> expected_copies_;
  bool must_review_ = false;
  bool is_adopting_ = false;
};

}  // namespace menger
