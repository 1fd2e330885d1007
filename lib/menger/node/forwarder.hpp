#pragma once

// Passes events through the parts of a node that forward traffic, always in one direction.
//
//   sessions, hellos, interfaces -> LinkTable -> Protector, Router -> Installer -> kernel
//
// An event only changes state. What follows from it happens in advance(), and what the neighbours
// are told leaves after the kernel holds it.

#include <functional>
#include <memory>

#include "menger/forwarding/installer.hpp"
#include "menger/net/link_config.hpp"
#include "menger/net/liveness/liveness.hpp"
#include "menger/net/wire/codec.hpp"
#include "menger/node/link_log.hpp"
#include "menger/node/own_prefixes.hpp"
#include "menger/node/restart.hpp"
#include "menger/protection/protector.hpp"

namespace menger {

/// A node's means of forwarding. They must outlive it.
struct DataPlane {
  Kernel& kernel;
  CopyPlane& copies;
  Liveness& liveness;
};

/// What a life of a node begins with.
struct Legacy {
  /// Without it, all that the kernel has with our marks is removed.
  std::optional<Handover> handover;
  Drains drains;
  /// The wall clock, which most often puts this life's numbers after those of the last.
  Duration clock{};
};

class Forwarder {
 public:
  /// The references must outlive it.
  struct Setting {
    std::string name;
    std::uint64_t incarnation;
    std::uint16_t port;
    const Interfaces& interfaces;
    NodeRuntime& runtime;
    NodeHost& host;
  };
  struct Output {
    /// They must go ahead of the questions' frames.
    std::vector<std::pair<LinkHandle, Packet>> packets;
    std::vector<PathQuestion> questions;
    std::vector<std::pair<LinkHandle, std::string>> hang_ups;
  };
  /// Since it started.
  struct Counters {
    std::uint64_t failovers = 0;
    std::uint64_t repairs = 0;
    std::uint64_t route_updates = 0;
  };

  Forwarder(Setting setting, ForwardingOptions options, DataPlane plane, const Legacy& legacy);
  Forwarder(const Forwarder&) = delete;  // its parts refer to each other
  Forwarder& operator=(const Forwarder&) = delete;

  /// But for the marks and `routes_all`.
  void reconfigure(const ForwardingOptions& options);
  void set_drains(Drains drains);
  /// Those that links run over, or would if they were up.
  void set_link_interfaces(std::set<std::string> names);
  /// For a while before clear(), so that the traffic for this node finds its other ways.
  void withdraw();
  /// For its wishes and their answers.
  Protector& protector();

  void handle_link_up(LinkHandle link, const Port& port, const LinkConfig& config);
  void handle_link_change(LinkHandle link, const Port& port);
  void handle_link_down(LinkHandle link, const std::string& reason);
  void handle_packet(LinkHandle link, Packet packet);
  /// Ends the wait for a neighbour that restarts.
  void handle_shut_out(LinkHandle link, const std::string& reason);
  void handle_other_version(const std::string& link);
  void handle_lost_carrier(unsigned interface);
  /// The interfaces must be its own by now.
  void handle_inspection(const Inspection& inspection);
  void handle_copy_news();

  Output advance();
  Instant next_timeout() const;

  Handover plan_handover() const;
  // Nothing may follow these two.
  /// Leaves the kernel as it is, and returns what to tell the neighbours.
  Output leave();
  void clear() { installer_.clear(); }

  const DataPlane& plane() const { return plane_; }
  const LinkTable& links() const { return links_; }
  const OwnPrefixes& own_prefixes() const { return own_; }
  const std::set<std::string>& link_interfaces() const { return link_interfaces_; }
  const Protector& protections() const { return protector_; }
  /// Null unless the node routes to every prefix.
  const Router* router() const { return router_.get(); }
  const Installer& installer() const { return installer_; }
  const Counters& counters() const { return counters_; }
  /// The kernel may still forward by what the last life left.
  bool is_adopting() const { return restart_.has_value(); }

 private:
  /// Sets the time of what follows.
  void tick();
  /// Hands the link table's changes to all who read it.
  void spread();
  void hear_routes(LinkHandle link, RouteUpdate update);
  void flood(const ReturnNotice& notice, std::optional<LinkHandle> informed);
  void ask_of_host();
  void announce();
  void hear_hellos();
  void advance_protector();
  void advance_router();
  void advance_restart();
  /// Returns whether the kernel has caught up, and then lets go what has waited for that.
  bool write();
  void report(const ProtectionEvent& event);
  void report_diversions(const Forwarding& next);
  void report_kernel();

  Setting in_;
  ForwardingOptions options_;
  DataPlane plane_;
  Instant now_;
  LinkTable links_;
  LinkLog link_log_{links_.views(), in_.host};
  std::set<std::string> link_interfaces_;
  OwnPrefixes own_;
  bool is_stopping_ = false;
  Protector protector_;
  std::unique_ptr<Router> router_;
  Installer installer_;
  std::optional<Restart> restart_;
  ReturnFlood returns_;

  Output output_;
  std::vector<std::pair<LinkHandle, RouteUpdate>> waiting_updates_;
  std::vector<ForwardingFault> faults_;
  Counters counters_;
};

/// Where a configured or discovered link's packets go.
Attachment attachment_of(const LinkConfig& link);

}  // namespace menger
