#pragma once

// Successive shortest paths. Each round is a distributed Bellman-Ford search of the residual
// network, where a push-back refunds its link's cost. Taking the cheapest augmenting path each time
// keeps the set the cheapest of its size, and the residual network free of negative cycles.
//
//   distance  round; cost: from the source to the receiver, over this arc
//   found     cost: the target's distance, passed from parent to parent to leave a trail
//   ack       see Termination
//   augment   follows the cheapest trail, to tell the target that its distance is final
//   confirm   see Search

#include <cstdint>
#include <vector>

#include "menger/protocols/search.hpp"
#include "menger/protocols/termination.hpp"

namespace menger {

class Cheapest : public Search {
 public:
  explicit Cheapest(Vertex& vertex);

  void start() override;
  void receive(ArcIndex arc, const Message& message) override;
  void act() override;
  std::uint32_t mark() const override { return round_; }
  bool is_reached(std::uint32_t mark) const override { return mark == round_; }

 private:
  void receive_distance(ArcIndex arc, const Message& message);
  void receive_found(ArcIndex arc, Cost cost);
  void pass_augment();
  void enter_round(std::uint32_t round);
  void begin_round();
  void spread();

  Termination termination_;
  std::uint32_t round_ = 0;
  Cost distance_ = infinite_cost;
  ArcIndex parent_ = no_port;
  std::vector<Cost> heard_;  // the best distance that came over each arc
  Cost target_distance_ = infinite_cost;
  ArcIndex toward_target_ = no_port;
  bool must_spread_ = false;
  bool must_report_ = false;
  bool augmenting_ = false;
};

}  // namespace menger
