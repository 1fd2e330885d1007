#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "menger/graph/answer.hpp"
#include "menger/protocols/message.hpp"
#include "menger/protocols/port.hpp"
#include "menger/protocols/task.hpp"

namespace menger {

/// All that a protocol knows at a node before messages come. It must outlive the machine.
struct Site {
  std::string_view name;
  std::span<const Port> ports;
  const Task& task;

  bool is_source() const { return name == task.request.from; }
};

struct Envelope {
  PortIndex port;
  Message message;
};

/// All that a protocol can do. Only the source sets anything but `messages`.
struct Outbox {
  std::vector<Envelope> messages;
  /// The search is over; what follows is read-out, which takes no counted steps.
  bool search_over = false;
  /// The results are whole.
  bool finished = false;
  std::vector<Answer> answers;
  std::optional<Survey> survey;

  void send(PortIndex port, Message message) { messages.push_back({port, std::move(message)}); }
};

inline constexpr PortIndex no_port = UINT32_MAX;

/// One path's way through a node. It starts here if `in` is no_port, and ends here if `out` is.
struct Passage {
  PortIndex in = no_port;
  PortIndex out = no_port;
};

struct TargetPassages {
  std::string target;
  std::vector<Passage> passages;
};

/// One node's part in one run of a protocol: a pure state machine, with no socket, clock or view
/// of the graph. It acts only when messages arrive, so it cannot tell async from lock-step.
/// Any call throws Error if a neighbour breaks the protocol or a cost overflows.
class Machine {
 public:
  virtual ~Machine() = default;

  /// Called once, at the source only.
  virtual void start() = 0;
  virtual void receive(PortIndex port, Message message) = 0;
  /// Called after start() and after each batch of messages: in lock-step, a step's whole inbox.
  virtual void act() = 0;

  /// The result, as far as it lives at this node.
  virtual std::vector<TargetPassages> passages() const { return {}; }
};

std::unique_ptr<Machine> make_machine(const Site& site, Outbox& outbox);

/// Throws Error unless `holds`. For what only a faulty neighbour can make false.
void expect(bool holds, MessageKind kind);

}  // namespace menger
