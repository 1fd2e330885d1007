#pragma once

// Reads a result out of the network. The source sends a `walk` down each of its paths, and every
// node hands it to its successor. The target answers with a `trail`, to whose `hops` each node on
// the way back adds the one that leaves it.

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "menger/protocols/machine.hpp"
#include "menger/protocols/search.hpp"

namespace menger {

/// Sends on behalf of one target's search. The tag is empty in a run with only one.
struct TargetOutbox {
  Outbox& outbox;
  std::string_view tag;

  void send(PortIndex port, Message message) {
    message.target = tag;
    outbox.send(port, std::move(message));
  }
};

struct Marks {
  std::uint32_t entry = 0;
  std::uint32_t exit = 0;
};

/// How a search ended, and the source's search, which can interpret marks if it was exhausted.
struct SearchResult {
  Ending ending = Ending::unproven;
  const Search* search = nullptr;
};

inline bool is_readout(MessageKind kind) {
  return kind == MessageKind::walk || kind == MessageKind::trail;
}

/// At any node but the source: hands a walk or a trail on.
void relay_readout(const Site& site, std::span<const Passage> passages, Marks marks, PortIndex port,
                   Message message, TargetOutbox& outbox);

/// The source's side: sends the walks, and makes an answer of the trails.
class Readout {
 public:
  Readout(const Site& site, std::span<const Passage> passages, SearchResult verdict,
          TargetOutbox& outbox);

  void receive(PortIndex port, Message trail);
  bool complete() const { return awaited_.empty(); }
  Answer answer(std::string_view target) const;

 private:
  void add_cut(Answer& answer, const Path& path, std::span<const Hop> hops) const;

  const Site& site_;
  SearchResult verdict_;
  std::vector<PortIndex> awaited_;
  std::vector<std::vector<Hop>> trails_;  // each from source to target, without loops
};

}  // namespace menger
