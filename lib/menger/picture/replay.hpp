#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "menger/sim/simulate.hpp"

namespace menger {

inline constexpr std::size_t max_replay_messages = 100'000;

/// What a message does, whichever protocol it belongs to.
enum class Role : std::uint8_t { token, push_back, retreat, confirmation, notice, read_out };
constexpr auto names_of(Role) {
  return std::to_array<std::string_view>(
      {"token", "push-back", "retreat", "confirmation", "notice", "read-out"});
}

/// Records simulated runs, one after another, for a page to play. From the messages alone it works
/// out which links the paths hold, and so which tokens push a path back.
class Replay {
 public:
  /// Times are the simulator's, with each run after the one before.
  struct Flight {
    std::uint64_t sent;
    std::uint64_t arrives;
    LinkIndex link;
    NodeIndex from;
    MessageKind kind;
    Role role;
    std::uint32_t round;
    std::uint32_t branch;
  };
  /// From this time on, so many paths hold the link.
  struct Holding {
    std::uint64_t time;
    LinkIndex link;
    std::uint32_t paths;
  };

  /// The topology must outlive the replay.
  explicit Replay(const Topology& topology) : topology_(topology) {}

  /// Past max_replay_messages, only counts.
  void record(const TraceEvent& event);
  void end_run();

  const std::vector<Flight>& flights() const { return flights_; }
  const std::vector<Holding>& holdings() const { return holdings_; }
  /// When each run starts.
  const std::vector<std::uint64_t>& starts() const { return starts_; }
  std::uint64_t messages() const { return messages_; }

 private:
  void start_run();
  void add_path_over(const std::string& target, LinkIndex link, NodeIndex from, std::uint64_t time);
  int& paths_over(const std::string& target, LinkIndex link) { return paths_[{target, link}]; }
  int sign_from(LinkIndex link, NodeIndex from) const {
    return topology_.link(link).from == from ? 1 : -1;
  }

  const Topology& topology_;
  std::vector<Flight> flights_;
  std::vector<Holding> holdings_;
  std::vector<std::uint64_t> starts_;
  std::uint64_t messages_ = 0;
  std::uint64_t end_ = 0;
  bool running_ = false;
  /// Of this run, by target: positive from the link's `from`, negative from its `to`.
  std::map<std::pair<std::string, LinkIndex>, int> paths_;
  std::map<LinkIndex, std::uint32_t> holders_;
};

/// What the page's script reads. It holds numbers and Menger's own words, and none of the user's.
std::string replay_json(const Topology& topology, const Replay& replay);

}  // namespace menger
