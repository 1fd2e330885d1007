#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "menger/protocols/machine.hpp"

namespace menger {

/// Keeps a node in step with its neighbours, with no clock or coordinator. Every node sends one
/// frame per link per step, and takes step i + 1 when it has every neighbour's frame of step i.
/// So a neighbour is at most one step ahead, and two inboxes are enough.
class Barrier {
 public:
  explicit Barrier(std::size_t ports) : next_step_(ports) {}

  /// Keeps a frame's messages for their step. Throws Error if the neighbour is out of step.
  void file(PortIndex port, std::uint32_t step, std::vector<Message> messages);

  /// The step that this node took last.
  std::uint32_t step() const { return step_; }
  bool can_step() const { return inboxes_[step_ % 2].frames == next_step_.size(); }
  /// Goes on to the next step and returns its inbox.
  std::vector<Envelope> take_step();

 private:
  struct Inbox {
    std::size_t frames = 0;
    std::vector<Envelope> messages;
  };

  std::uint32_t step_ = 0;
  std::vector<std::uint32_t> next_step_;  // expected on each port
  std::array<Inbox, 2> inboxes_;
};

}  // namespace menger
