#include "menger/protocols/spanning_tree.hpp"

#include <numeric>

namespace menger {

void SpanningTree::join(PortIndex parent) {
  joined_ = true;
  parent_ = parent;
  for (PortIndex port = 0; port < subtrees_.size(); ++port) {
    if (port == parent) continue;
    outbox_.send(port, {.kind = MessageKind::construct});
    ++awaited_;
  }
  report_if_built();
}

void SpanningTree::receive(PortIndex port, const Message& message) {
  if (message.kind == MessageKind::subtree) {
    expect(awaited_ > 0 && port != parent_, message.kind);
    subtrees_[port] = message.count;
    --awaited_;
    report_if_built();
  } else if (joined_) {
    outbox_.send(port, {.kind = MessageKind::subtree});
  } else {
    join(port);
  }
}

void SpanningTree::report_if_built() {
  if (awaited_ > 0 || parent_ == no_port) return;
  outbox_.send(parent_, {.kind = MessageKind::subtree,
                         .count = std::accumulate(subtrees_.begin(), subtrees_.end(), 1U)});
}

void SpanningTree::assign_labels(std::uint32_t taken, Diffusion& diffusion) {
  for (const PortIndex child : children()) {
    diffusion.send(child, {.kind = MessageKind::label, .count = taken});
    taken += subtrees_[child];
  }
  label_ = taken + 1;
}

std::vector<PortIndex> SpanningTree::children() const {
  std::vector<PortIndex> children;
  for (PortIndex port = 0; port < subtrees_.size(); ++port) {
    if (subtrees_[port] > 0) children.push_back(port);
  }
  return children;
}

}  // namespace menger
