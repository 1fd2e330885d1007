#pragma once

// Breadth-first search with branch IDs, after Nicolescu and Wu, "New Solutions for Disjoint Paths
// in P Systems". Each round grows one tree from every free link of the source. The trees share no
// vertex, so the target can take one path from each. O(nf) steps for f paths.
//
//   token    round; branch: the source's arc that the tree grows from
//   confirm  see Search
//   ack      see Termination, which replaces the paper's timer

#include <cstdint>
#include <set>
#include <vector>

#include "menger/protocols/search.hpp"
#include "menger/protocols/termination.hpp"

namespace menger {

class Bfs : public Search {
 public:
  explicit Bfs(Vertex& vertex);

  void start() override;
  void receive(ArcIndex arc, const Message& message) override;
  void act() override;
  std::uint32_t mark() const override { return round_; }
  bool is_reached(std::uint32_t mark) const override { return mark == round_; }

 private:
  void receive_token(ArcIndex arc, const Message& token);
  void begin_round();
  void spread();

  Termination termination_;
  std::uint32_t round_ = 0;  // the last round that came here
  std::uint32_t branch_ = 0;
  ArcIndex parent_ = no_port;
  bool must_spread_ = false;
  std::vector<std::uint32_t> neighbour_round_;
  std::set<std::uint32_t> accepted_branches_;  // at the target
  std::uint32_t paths_before_round_ = 0;       // at the source
};

}  // namespace menger
