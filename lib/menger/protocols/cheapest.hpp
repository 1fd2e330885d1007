#pragma once

// Successive shortest paths, by waves that stay near the answer. In the residual network a
// push-back refunds its link's cost. Taking the cheapest augmenting path each time keeps the set
// the cheapest of its size, and that network free of negative cycles.
//
// Each round has a leader, whose wave of distances runs through the residual network toward the far
// end. A vertex passes it on only while its label is within the wave's radius, and otherwise holds
// it back. When the wave has died down, the leader widens the radius, until it has reached the far
// end and nothing with a smaller label than that end's is held back.
//
// The source leads the first round, and the target all others, against the direction of the arcs. A
// label is a distance plus the vertex's potential, so that no arc lowers it, and so that the first
// round's distances steer the later waves toward the source. If a round ends with the far end at
// label K, a vertex with a label below K changes its potential by the difference: down after the
// first round, and up after the others. No other vertex needs to hear of the round at all.
//
// Nor does anything announce a round's end. Each message of a wave lists every earlier K, from
// which a vertex updates its potential, and flips its arcs if its trail was the one that found K.
//
//   distance   round, radius; costs: each earlier K; cost: the distance from the leader, up to the
//              receiver in the first round and up to the sender in the others
//   found      radius; cost: the far end's label, passed from parent to parent to leave a trail
//   widen      radius; goes only to those who have said that they hold something back within it
//   ack        see Termination; cost: the least label held back behind the sender, or 0
//   augment    follows the first round's trail to the target; cost: K; count: the source's degree
//   confirm    follows each round's trail to the source, as the first message of the next wave;
//              count: the target's degree; radius: no_wave if there is to be none
//   exhausted  round; goes back along a path, to tell the source that a wave did not reach it

#include <cstdint>
#include <optional>
#include <vector>

#include "menger/protocols/search.hpp"
#include "menger/protocols/termination.hpp"

namespace menger {

class Cheapest : public Search {
 public:
  static constexpr Cost no_wave = -1;

  explicit Cheapest(Vertex& vertex);

  void start() override;
  void receive(ArcIndex arc, const Message& message) override;
  void act() override;
  /// The cut bounds what the target's last wave reached.
  std::uint32_t mark() const override { return parent_ == no_port ? 0 : round(); }
  bool is_reached(std::uint32_t mark) const override { return mark != round(); }

 private:
  struct Neighbour {
    Cost distance = infinite_cost;  ///< The least that it has offered.
    Cost held = infinite_cost;      ///< The least label that it has reported as held back.
  };

  std::uint32_t round() const { return static_cast<std::uint32_t>(far_labels_.size()) + 1; }
  bool is_forward() const { return far_labels_.empty(); }
  bool is_leader() const { return is_forward() ? at_source() : at_target(); }
  bool is_far_end() const { return is_forward() ? at_target() : at_source(); }
  Cost label() const { return add_costs(distance_, potential_); }

  void receive_distance(ArcIndex arc, const Message& message);
  void receive_found(ArcIndex arc, Cost label);
  void receive_augment(ArcIndex arc, const Message& augment);
  void receive_confirm(ArcIndex arc, const Message& confirm);
  void pass_exhausted(ArcIndex arc, const Message& exhausted);
  void join(ArcIndex arc, const Message& message);
  void enter_round(std::vector<Cost> far_labels);

  void spread();
  void widen();
  void acknowledge();
  Cost least_held() const;
  void send(ArcIndex arc, Message message);

  // At the leader.
  void lead();
  void begin_wave();
  void take_path();
  /// The mean of its own.
  Cost link_cost();

  Termination termination_{false};
  std::vector<Cost> far_labels_;  // K, for each round before this one
  Cost potential_ = 0;
  ArcIndex onward_ = no_port;  // for the confirm of the round before
  std::optional<std::uint32_t> source_degree_;
  bool is_leading_ = false;

  // Of this round.
  Cost radius_ = no_wave;
  Cost distance_ = infinite_cost;
  ArcIndex parent_ = no_port;
  Cost far_label_ = infinite_cost;
  ArcIndex toward_far_end_ = no_port;
  std::vector<Neighbour> neighbours_;  // for each arc
  Cost reported_ = infinite_cost;      // the least held label that an ack has told of
  bool must_spread_ = false;
  bool must_report_ = false;
};

}  // namespace menger
