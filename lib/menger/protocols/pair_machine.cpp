#include "menger/protocols/pair_machine.hpp"

namespace menger {

PairMachine::PairMachine(const Site& site, Outbox& outbox)
    : site_(site), out_{outbox, {}}, node_(site, target(), site.task.options) {}

void PairMachine::receive(PortIndex port, Message message) {
  if (!is_readout(message.kind)) {
    node_.receive(port, message);
  } else if (readout_) {
    readout_->receive(port, std::move(message));
  } else {
    relay_readout(site_, node_.passages(), node_.marks(), port, std::move(message), out_);
  }
}

void PairMachine::act() {
  node_.act(out_);
  if (const auto verdict = node_.verdict(); verdict && !readout_) {
    out_.outbox.search_over = true;
    readout_.emplace(site_, node_.passages(), *verdict, out_);
  }
  if (readout_ && readout_->complete()) {
    out_.outbox.answers = {readout_->answer(target())};
    out_.outbox.finished = true;
  }
}

std::vector<TargetPassages> PairMachine::passages() const { return {{target(), node_.passages()}}; }

}  // namespace menger
