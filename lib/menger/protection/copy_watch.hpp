#pragma once

// Gets a node ready for duplicated paths, and finds out whether their copies arrive.
//
// Getting ready takes a while, so a probe only starts that, at all the path's nodes in turn. A node
// that has not finished by the reply has the source try again.
//
// Hellos cannot vouch for copies, which use another port and another way through the kernel. So a
// node has echoes cross each link by which such a path leaves it toward the target, and come back.
// That needs no traffic, names the link at fault, and shows when it works again. Beside that, each
// end tells the other what it has counted of the traffic itself.

#include <cstdint>
#include <map>
#include <set>

#include "menger/protection/hop_keeper.hpp"

namespace menger {

class CopyWatch {
 public:
  CopyWatch(Station& station, HopKeeper& keeper) : station_(station), keeper_(keeper) {}

  /// Has the link ready for a while, for a path that may come.
  void expect(LinkHandle link);
  /// For a hop that is being installed, which keeps its links ready from now on.
  void take_over(const ProtectedHop& hop);
  /// Asks for an echo now, and from now on.
  void watch(LinkHandle link);
  /// Call it once the neighbour is ready, since silence counts only from then on.
  std::optional<Objection> judge(LinkHandle link);
  /// Adds the links that it expects copies on, and stops watching all others.
  void complete(std::set<LinkHandle>& copy_links);
  void forget(LinkHandle link) { echoes_.erase(link); }

  void hear(LinkHandle link, const PathKey& key, const CopyTally& tally);
  void advance();
  Instant next_timeout() const { return std::min(tally_at_, echoes_.empty() ? never : echo_at_); }

 private:
  struct Echoes {
    std::uint64_t count = 0;
    /// Requests are counted rather than time, so that a pause of this process raises no alarm.
    std::uint32_t unanswered = 0;
    bool has_answered = false;
    bool is_neighbour_ready = false;
  };

  bool is_silent(LinkHandle link, Echoes& echoes) const;
  Problem describe_silence(LinkHandle link) const;
  void listen_for_echoes();
  void take_tallies();
  void note_stall(const PathKey& key);

  Station& station_;
  HopKeeper& keeper_;
  /// Until when.
  std::map<LinkHandle, Instant> expected_;
  std::map<LinkHandle, Echoes> echoes_;
  Instant echo_at_{};
  Instant tally_at_ = never;
};

}  // namespace menger
