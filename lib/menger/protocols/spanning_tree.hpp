#pragma once

// A tree over the root's component, and the post-order labels of its nodes. In lock-step the tree
// is breadth-first, and a node's parent is the first port among those that called at once.
//
//   construct  asks the neighbour to be a child
//   subtree    count: the nodes in the child's subtree; 0 from a neighbour that is no child
//   label      count: how many labels go to nodes left of the receiver's subtree

#include <cstdint>
#include <vector>

#include "menger/protocols/diffusion.hpp"

namespace menger {

class SpanningTree {
 public:
  SpanningTree(const Site& site, Outbox& outbox) : outbox_(outbox), subtrees_(site.ports.size()) {}

  /// Joins the tree; at the root, with no_port.
  void join(PortIndex parent);
  /// Takes a `construct` or a `subtree`.
  void receive(PortIndex port, const Message& message);
  /// Whether this node's subtree is whole.
  bool is_built() const { return joined_ && awaited_ == 0; }

  /// Labels this node, and has its children label theirs.
  void assign_labels(std::uint32_t taken, Diffusion& diffusion);
  std::uint32_t label() const { return label_; }

  PortIndex parent() const { return parent_; }
  std::vector<PortIndex> children() const;

 private:
  void report_if_built();

  Outbox& outbox_;
  std::vector<std::uint32_t> subtrees_;  // for each port
  PortIndex parent_ = no_port;
  bool joined_ = false;
  std::size_t awaited_ = 0;
  std::uint32_t label_ = 0;
};

}  // namespace menger
