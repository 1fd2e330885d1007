#include "menger/protocols/descent.hpp"

#include <algorithm>

namespace menger {

void Descent::begin(std::uint32_t limit) {
  limit_ = limit;
  target_degree_ = static_cast<std::uint32_t>(order_.size());
  walk_ = 1;
  probe_next();
}

void Descent::receive(PortIndex port, const Message& message) {
  if (message.kind == MessageKind::probe) {
    receive_probe(port, message);
    return;
  }
  expect(port == child_, message.kind);
  child_ = no_port;
  if (message.kind == MessageKind::lock) {
    receive_lock(port);
  } else {
    probe_next();
  }
}

void Descent::receive_probe(PortIndex port, const Message& probe) {
  expect(!at_target() && site_.ports[port].leads_out() && is_free(port), probe.kind);
  target_degree_ = probe.count;
  if (site_.is_source()) {
    passages_.push_back({.out = port});
    out_.send(port, {.kind = MessageKind::lock});
    return;
  }
  // If paths may share no node, what one walk visited is on its path or cut off by it for good.
  const bool once = site_.task.request.disjoint == Disjoint::node;
  if (walk_ == probe.round || (once && walk_ != 0)) {
    out_.send(port, {.kind = MessageKind::retreat});
    return;
  }
  walk_ = probe.round;
  parent_ = port;
  next_ = 0;
  probe_next();
}

void Descent::receive_lock(PortIndex port) {
  passages_.push_back({.in = port, .out = parent_});
  if (!at_target()) {
    out_.send(parent_, {.kind = MessageKind::lock});
  } else if (passages_.size() < limit_) {
    ++walk_;
    probe_next();  // a port of the target that has failed would fail again
  }
}

void Descent::probe_next() {
  while (next_ < order_.size()) {
    const PortIndex port = order_[next_++];
    if (port == parent_ || !is_free(port) || site_.ports[port].neighbour == out_.tag) continue;
    child_ = port;
    out_.send(port, {.kind = MessageKind::probe, .round = walk_, .count = target_degree_});
    return;
  }
  if (parent_ != no_port) out_.send(parent_, {.kind = MessageKind::retreat});
}

bool Descent::is_free(PortIndex port) const {
  return std::ranges::none_of(passages_,
                              [port](Passage used) { return used.in == port || used.out == port; });
}

}  // namespace menger
