#pragma once

// The second phase of one-shot, for one target. The target builds its paths one after another,
// each by a depth-first walk toward the source that always tries the cheapest free port first.
//
//   probe    the walk comes to a node; round: which path it is for, from 1;
//            count: how many of the target's ports the cost wave reached
//   retreat  it comes back, from a dead end or from a node that it may not visit again
//   lock     it has reached the source, and takes the links on its way back to the target
//
// A walk crosses each link at most once. For link-disjoint paths it may come to a node again, and
// then goes on by that node's next port. A node sends the lock to where the walk first came from,
// so the walk's loops take no links; their nodes hear no more, and forget it when the next comes.

#include <cstdint>
#include <span>
#include <vector>

#include "menger/protocols/readout.hpp"

namespace menger {

/// One node's part in one target's walks.
class Descent {
 public:
  /// `order` lists the ports that the cost wave came through, cheapest first. It and `out` must
  /// outlive the descent.
  Descent(const Site& site, const std::vector<PortIndex>& order, TargetOutbox& out)
      : site_(site), order_(order), out_(out) {}

  /// At the target: builds up to `limit` paths.
  void begin(std::uint32_t limit);
  void receive(PortIndex port, const Message& message);

  /// Whether a probe from here is still out.
  bool is_waiting() const { return !visits_.empty(); }
  std::span<const Passage> passages() const { return passages_; }
  /// At the source, once it has a path.
  std::uint32_t target_degree() const { return target_degree_; }

 private:
  /// A visit of the walk that has not retreated: the ports by which it came and went on.
  struct Visit {
    PortIndex parent = no_port;
    PortIndex child = no_port;
  };

  void receive_probe(PortIndex port, const Message& probe);
  void receive_lock(PortIndex port);
  void probe_next();
  bool is_free(PortIndex port) const;
  bool at_target() const { return site_.name == out_.tag; }

  const Site& site_;
  const std::vector<PortIndex>& order_;
  TargetOutbox& out_;
  std::vector<Passage> passages_;
  std::uint32_t limit_ = 0;
  std::uint32_t target_degree_ = 0;
  std::uint32_t walk_ = 0;  // the last that came here
  std::size_t next_ = 0;    // in order_
  std::vector<Visit> visits_;
  std::vector<bool> came_by_;  // by port, in this walk
};

}  // namespace menger
