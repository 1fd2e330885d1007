#pragma once

// Depth-first search for augmenting paths, after Nicolescu and Wu, "New Solutions for Disjoint
// Paths in P Systems". One token, and one round for each link of the source: O(nd) steps.
//
//   token      round; numbers: the earlier rounds that failed, ascending
//   visited    round: Cidon's notice, which spares neighbours a wasted token
//   backtrack  the token comes back, from a dead end or a vertex already visited
//   confirm    see Search
//
// Marks are round numbers and the token tells which rounds failed, so no reset is ever broadcast
// and a late notice cannot be mistaken for a current one.

#include <cstdint>
#include <vector>

#include "menger/protocols/search.hpp"

namespace menger {

struct DfsOptions {
  bool notices = true;
  /// The paper's Theorem 6: what a failed round visited need never be visited again.
  bool permanent_marks = true;
};

class Dfs : public Search {
 public:
  Dfs(Vertex& vertex, DfsOptions options);

  void start() override;
  void receive(ArcIndex arc, const Message& message) override;
  void act() override;
  std::uint32_t mark() const override { return failed_visit_ != 0 ? failed_visit_ : visit_; }
  bool is_reached(std::uint32_t mark) const override { return has_failed(mark); }

 private:
  void receive_token(ArcIndex arc, const Message& token);
  void take_token_back(ArcIndex arc, const Message& message);
  void begin_round();
  void move_token();
  ArcIndex choose_arc();
  void send_token(ArcIndex arc);
  bool has_failed(std::uint32_t round) const;
  bool still_counts(std::uint32_t visit) const;

  DfsOptions options_;
  std::uint32_t round_ = 0;
  std::vector<std::uint32_t> failed_rounds_;
  std::uint32_t visit_ = 0;                     // the round of the last visit; 0 for none
  std::uint32_t failed_visit_ = 0;              // a visit known to be in a failed round
  std::vector<std::uint32_t> neighbour_visit_;  // the same for each arc's far end, where known
  ArcIndex parent_ = no_port;
  ArcIndex child_ = no_port;
  ArcIndex next_source_arc_ = 0;
  bool holds_token_ = false;
  bool announced_ = true;
};

}  // namespace menger
