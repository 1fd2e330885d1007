#pragma once

// Whole nodes on a topology, in virtual time. Node i has the prefix 10.0.i.0/24, and if the network
// is dual-stack, fd00:i::/32.

#include <set>
#include <string_view>

#include "simulator/machine.hpp"
#include "simulator/tracer.hpp"

namespace menger::test {

struct SimulationOptions {
  /// Otherwise the links are configured, under the topology's ids.
  bool discovers = false;
  bool routes_all = false;
  bool is_dual_stack = false;
  /// Otherwise the caller does, once it has set the machines and wires up.
  bool starts = true;
};

class SimulatedNetwork {
 public:
  /// The topology must outlive it.
  SimulatedNetwork(const Topology& topology, std::uint64_t seed, SimulationOptions options = {});

  static Prefix prefix_of(NodeIndex node, Family family = Family::ipv4);
  const Topology& topology() const { return topology_; }
  const SimulationOptions& options() const { return options_; }
  World& world() { return world_; }
  Machine& operator[](NodeIndex node) const { return *world_.machines[node]; }
  Machine& operator[](std::string_view name) const { return (*this)[topology_.node(name)]; }
  const Wire& wire(LinkIndex link) const { return world_.wires[link]; }
  LinkIndex link(std::string_view id) const { return topology_.find_link(id).value(); }

  /// Starts every daemon that is not running, and runs until the links that can forward do.
  void start();
  /// The machines at its ends find out as real ones would. A change of costs reloads them.
  void change(LinkIndex link, const std::function<void(Wire&)>& edit);
  /// Takes its carrier away or gives it back, and runs until its ends have acted on that.
  void set_link(LinkIndex link, bool is_up);
  void set_cost(LinkIndex link, NodeIndex from, Cost cost);
  void run_for(Duration span) { world_.run_until(now() + span); }
  /// Returns whether it came true in time.
  bool run_until(const std::function<bool()>& condition, Duration patience);
  Instant now() const { return world_.now(); }

  /// Whether it could carry traffic, whatever the daemons at its ends know.
  bool is_usable(LinkIndex link) const;
  /// Null unless the daemon there has it in its table.
  const LinkView* view_of(Plug plug) const;
  /// See trace_packet().
  std::vector<Journey> trace(NodeIndex from, const Datagram& packet,
                             const std::set<LinkIndex>& dead = {}) const;
  /// From one node's prefix to another's.
  std::vector<Journey> trace(NodeIndex from, NodeIndex to, Family family = Family::ipv4) const;
  /// Whether any of the copies arrives, or else every way does.
  bool delivers(NodeIndex from, NodeIndex to, Family family = Family::ipv4) const;

 private:
  void configure(NodeIndex node);
  bool forwards(LinkIndex link) const;

  const Topology& topology_;
  SimulationOptions options_;
  World world_;
};

}  // namespace menger::test
