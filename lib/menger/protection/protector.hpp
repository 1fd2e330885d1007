#pragma once

// One node's share of every protection, without I/O. Give it events, then call advance() at once,
// and again at next_timeout().
//
// A protection's source finds the cheapest disjoint paths and has each node on them install its own
// hop, for both directions. Backups are installed with the rest. When a link fails, the news runs
// along its path to both ends, each of which switches by changing one route. Only then does the
// source search again. Apart from failures, it searches when a ChangeFlood tells it that there may
// be better paths.
//
// A Guardian is the source's side. The Relay, the HopKeeper and the CopyWatch are every node's.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "menger/protection/guardian.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

/// How many protections a node can be the source of. Each takes a query while it searches.
inline constexpr std::size_t max_protections = max_queries / 2;

class Protector {
 public:
  /// The references must outlive it. Labels of copies come from the numbers of generations, so
  /// `first_number` must differ from one life to the next.
  Protector(std::string name, ProtectorOptions options, const LinkViews& links,
            const CopyMeter& meter, std::uint64_t first_number);
  Protector(const Protector&) = delete;  // its parts refer to each other
  Protector& operator=(const Protector&) = delete;

  /// Of the events that follow.
  void set_time(Instant now) { station_.now = now; }
  void handle_change(const LinkChange& change);
  void hear(LinkHandle link, Signal signal);
  void hear(LinkHandle link, const ChangeNotice& notice);
  void hear(std::uint64_t question, Completion& completion);
  /// The kernel holds the latest Forwarding, but for these faults. Until then, no request or reply
  /// goes on. Call it also if the faults change by themselves.
  void note_programmed(std::vector<ForwardingFault> faults);
  /// While the kernel still forwards for an earlier life, no path fails for want of a hop here.
  void set_adopting(bool is_adopting) { station_.is_adopting = is_adopting; }
  /// If the prefixes differ, the protections that start or end here follow without a gap.
  void set_options(ProtectorOptions options);

  // These throw Error. Two return the number of a wish, whose Verdict comes later.
  /// Starts a protection from this node, or changes its terms, and keeps trying.
  void want(const Protection& protection);
  /// The same, but the verdict says whether its routes are installed, or it was refused or found no
  /// path. After an error it waits for the next wish. Gives 0 if the same one stands already.
  std::uint64_t try_out(const Protection& protection);
  /// The verdict comes when its hops are gone.
  std::uint64_t remove(const std::string& target);

  ProtectorOutput advance();
  Instant next_timeout() const;

  /// Of the protections that start here.
  std::vector<ProtectionStatus> statuses() const;
  /// Between the paths of the protection with that node, whichever end has asked for it.
  Risks shared_risks(const std::string& far_end) const;
  /// Of all that start, end or pass here.
  std::vector<ProtectionShare> shares() const;
  /// The ends of the protections that may still send over a drained link.
  std::set<std::pair<std::string, std::string>> users_of(LinkHandle link) const;
  std::size_t hop_count() const { return station_.hops.all().size(); }

 private:
  Guardian& guardian_for(const Protection& protection);
  bool is_programmed() const { return !awaits_kernel_ && station_.now < station_.program_at; }
  void spread(Change change, std::optional<LinkHandle> informed);
  void deliver_arrivals();

  Station station_;
  HopKeeper keeper_{station_};
  CopyWatch copies_{station_, keeper_};
  Relay relay_{station_, keeper_, copies_};
  ChangeFlood changes_;
  Random random_;
  std::map<std::string, Guardian> guardians_;  // by target
  bool awaits_kernel_ = false;
};

}  // namespace menger
