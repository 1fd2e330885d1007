#pragma once

#include "menger/protocols/machine.hpp"
#include "menger/protocols/termination.hpp"

namespace menger {

/// Sends messages whose end the source must learn of. It can serve one stage after another.
class Diffusion {
 public:
  Diffusion(const Site& site, Outbox& outbox) : outbox_(outbox), termination_(site.is_source()) {}

  void send(PortIndex port, Message message) {
    outbox_.send(port, std::move(message));
    termination_.note_sent();
  }

  /// Takes note of an ack, or of a message that a neighbour's Diffusion sent.
  void note(PortIndex port, const Message& message) {
    if (message.kind == MessageKind::ack) {
      termination_.note_ack(message);
    } else {
      termination_.note_received(port);
    }
  }

  void acknowledge(bool busy = false) { termination_.acknowledge(outbox_, busy); }
  bool quiet() const { return termination_.quiet(); }

 private:
  Outbox& outbox_;
  Termination termination_;
};

}  // namespace menger
