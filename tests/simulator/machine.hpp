#pragma once

// A host in the simulator. It runs the very Node that mengerd does, over models of its kernel, its
// sockets and its fast hellos.

#include "menger/node/node.hpp"
#include "simulator/model_channels.hpp"
#include "simulator/model_copies.hpp"
#include "simulator/model_hellos.hpp"

namespace menger::test {

class Machine final : public NodeHost {
 public:
  Machine(World& world, NodeIndex index, std::string name);

  /// With a wall clock that may have been set back.
  void start();
  /// As SIGTERM, SIGUSR1 and SIGKILL do.
  void stop();
  void leave();
  void kill();
  /// As `mengerd --clear` does.
  void clear();
  /// Has the daemon take `network`, `forwarding` and `drains` as they are now.
  void reload();
  bool is_running() const { return life_ != nullptr; }
  bool has_handed_over() const { return handover_.has_value(); }
  bool forwards() const { return life_ && life_->node.forwards(); }

  Node& node() { return life_->node; }
  const Forwarder& forwarder() const { return *life_->node.find_forwarder(); }
  Protector& protector() { return node().forwarder().protector(); }
  /// Null unless it forwards.
  ModelHellos* hellos() { return forwards() ? &life_->hellos : nullptr; }
  const std::string& name() const { return name_; }
  const std::vector<Plug>& plugs() const { return plugs_; }
  bool has_carrier(unsigned interface) const;
  bool delivers(const Prefix& address) const;

  /// Unless the daemon has ended by then.
  void later(Duration delay, World::Event event);
  /// Tells the daemon that its host has changed.
  void inspect_soon(const Meddling& meddling = {});
  void note_lost_carrier(unsigned interface);

  Instant now() const override { return world_.now(); }
  void wake() override { wake_at(now()); }

  NetworkConfig network;
  std::optional<ForwardingOptions> forwarding;
  Drains drains;
  /// Its daemon wants them from its start.
  std::vector<Protection> protections;
  /// Its prefixes lie behind the LAN.
  bool is_lan_up = true;
  /// As by `ip link set down`, which takes its IPv6 addresses. Otherwise it only loses its carrier.
  bool sets_lan_down = false;
  int release = 0;
  /// It may throw Error, or give nothing for a controller that is silent.
  std::function<std::optional<Answer>(const PathRequest&, const Constraints&)> controller;
  ModelKernel kernel;

  std::vector<ProtectionEvent> events;
  /// "done", or the error.
  std::vector<std::string> verdicts;
  std::function<void(const LogLine&)> on_log;

 private:
  struct Life {
    Life(World& world, Machine& machine, unsigned device);

    ModelHellos hellos;
    ModelCopies copies;
    Node node;
  };

  void publish(NodeEvent event) override;
  void listen_on(const std::set<unsigned>& /*interfaces*/) override {}
  void announce(unsigned interface, const Announcement& announcement) override;
  void trace(const std::set<Egress>& /*ways*/) override {}
  void ask_controller(const PathQuestion& question) override;

  void wake_at(Instant time);
  Inspection inspect() const;
  Interfaces interfaces() const;

  World& world_;
  std::string name_;
  std::vector<Plug> plugs_;
  ModelDialler dialler_{world_};
  unsigned lives_ = 0;
  Instant alarm_ = never;
  /// Set while an inspection is due.
  std::optional<Meddling> meddling_;
  std::optional<Handover> handover_;
  Instant awaited_until_{};
  std::unique_ptr<Life> life_;
};

}  // namespace menger::test
