#pragma once

// Passes requests and replies along their routes. Each takes two steps at a node. On arrival it
// changes the hops. It goes on only when the kernel holds what they then ask, and so can vouch for
// that. Whatever ends here is left for a Guardian among the station's arrivals.

#include <deque>
#include <optional>

#include "menger/protection/admission.hpp"
#include "menger/protection/copy_watch.hpp"

namespace menger {

class Relay {
 public:
  Relay(Station& station, HopKeeper& keeper, CopyWatch& copies)
      : station_(station), keeper_(keeper), copies_(copies), admission_(station) {}

  void hear(LinkHandle link, Signal signal);
  /// At the source: sends a request down its route.
  void originate(Signal signal) { arrive(std::move(signal), 0); }

  bool has_waiting() const { return !waiting_.empty(); }
  /// For when the kernel has caught up.
  void release();

  const Admission& admission() const { return admission_; }

 private:
  /// `index` is the place in the route of the link toward the target.
  void arrive(Signal signal, std::uint32_t index);
  /// Its links are nothing past the path's ends, or if they carry nothing.
  ProtectedHop locate(const Signal& signal, std::uint32_t index) const;

  // Each returns whether the signal goes on.
  bool install(Signal& signal, ProtectedHop place);
  bool confirm(const PathKey& key, const PathCondition& beyond);
  bool refresh(const PathKey& key, const ProtectedHop& place);

  // Each may turn the signal into its reply.
  void pass_probe(Signal& signal, ProtectedHop& place);
  void pass_accept(Signal& signal, ProtectedHop& place);
  bool pass_installation(Signal& signal);
  void send_on(Signal signal, const ProtectedHop& place);

  Station& station_;
  HopKeeper& keeper_;
  CopyWatch& copies_;
  Admission admission_;
  std::deque<std::pair<Signal, std::uint32_t>> waiting_;
};

}  // namespace menger
