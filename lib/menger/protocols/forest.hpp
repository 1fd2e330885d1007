#pragma once

// A search without rounds, resets or timers. Every free link of the source grows a tree, its
// branch, and all grow at once. When the target takes a path from a branch, that branch is dead:
// its vertices come free, and the live branches grow into the space while it is still unravelling.
//
//   offer     branch: the source's arc, from 1; count: the sender's depth in it
//   withdraw  takes an offer back
//   confirm   see Search; numbers: the branches that the target knows to be dead
//   refuse    branch, numbers: the target has already taken a path from this branch
//   ack       see Termination
//
// An offer changes only when its branch is dead, so every change tells that. But a vertex leaves a
// dead branch only when its parent or the target says so, since it may be on the way of the
// confirm.

#include <cstdint>
#include <vector>

#include "menger/protocols/search.hpp"
#include "menger/protocols/termination.hpp"

namespace menger {

class Forest : public Search {
 public:
  explicit Forest(Vertex& vertex);

  void start() override;
  void receive(ArcIndex arc, const Message& message) override;
  void act() override;
  std::uint32_t mark() const override { return branch_; }
  bool is_reached(std::uint32_t mark) const override { return mark != no_branch; }

 private:
  using Branch = std::uint32_t;
  static constexpr Branch no_branch = 0;
  struct Offers {
    Branch received = no_branch;
    std::uint32_t depth = 0;
    Branch sent = no_branch;
  };

  void receive_offer(ArcIndex arc, Branch branch, std::uint32_t depth);
  void answer_offer(ArcIndex arc, Branch branch);
  void receive_confirm(ArcIndex arc, const Message& confirm);
  void leave_branch();
  void join_best_branch();
  void update_offers();
  void send(ArcIndex arc, Message message);
  void note_dead(Branch branch);
  bool is_dead(Branch branch) const;

  Termination termination_;
  std::vector<Offers> offers_;  // for each arc
  std::vector<Branch> dead_;    // ascending
  Branch branch_ = no_branch;
  std::uint32_t depth_ = 0;
  ArcIndex parent_ = no_port;
  bool changed_ = false;  // whether there is news for a free vertex to act on
};

}  // namespace menger
