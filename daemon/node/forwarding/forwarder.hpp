#pragma once

// Gives a Protector and a Router their world: a data plane, a liveness check and the node's links.
// It lives on the node's thread.

#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "menger/net/links/link_set.hpp"
#include "menger/net/transport/readiness.hpp"
#include "node/config.hpp"
#include "node/forwarding/adoption.hpp"
#include "node/forwarding/controller_solver.hpp"
#include "node/forwarding/event_feed.hpp"
#include "node/forwarding/forwarding_links.hpp"
#include "node/forwarding/forwarding_status.hpp"
#include "node/forwarding/lan_watch.hpp"

namespace asio {
class thread_pool;
}

namespace menger {

class Forwarder final : private ProtectionHost, private Liveness::Listener {
 public:
  /// All must outlive it.
  struct Surroundings {
    asio::io_context& io;
    NodeRuntime& runtime;
    LinkSet& links;
    const LinkOwner& clock;
    EventFeed& feed;
    /// Asks for a call of advance() in this turn of the event loop or the next.
    std::function<void()> wake;
    /// Null without a controller. Its completions go to handle_completion().
    ControllerSolver* controller;
    HostRecord& record;
  };
  using Done = std::function<void(std::optional<Error>)>;

  /// Throws Error, saying what is missing, if this machine or process cannot forward.
  Forwarder(const NodeConfig& config, Surroundings surroundings);
  ~Forwarder() override;

  /// Takes over new prefixes and waits.
  void reconfigure(const ForwardingConfig& config);

  void handle_link_up(LinkHandle link, const Port& port) {
    links_.handle_link_up(link, port, around_.links.config(link));
  }
  void handle_link_change(LinkHandle link, const Port& port) {
    links_.handle_link_change(link, port);
  }
  void handle_link_down(LinkHandle link, const std::string& reason);
  void handle_packet(LinkHandle link, Packet packet);
  bool handle_completion(Completion& completion) {
    return protector_.handle_completion(completion, now());
  }
  /// Returns when it is next due.
  Instant advance();

  /// As in Protector. Without `done`, it keeps trying from the start.
  void protect(const Protection& protection, Done done);
  void unprotect(const std::string& target, Done done);
  std::vector<ProtectionStatus> statuses() const { return protector_.statuses(); }
  ForwardingStatus status() const;
  LinkForwarding status(LinkHandle link) const { return links_.status(link); }

  // Routes, drains and restarts, in forwarder_host.cpp.

  /// To be called on another thread, where it also asks the kernel.
  std::function<RoutesReport()> routes() const;
  void set_drains(Drains drains) { links_.set_drains(std::move(drains)); }
  std::vector<std::string> link_ids() const;
  /// Until this, its destruction leaves what it has adopted, for the next attempt to start.
  void confirm_start() { has_started_ = true; }
  /// The kernel may still forward by what the last life left, which undrained() does not know.
  bool is_adopting() const { return adoption_.has_value(); }
  /// What still crosses a drained link, or with no id, passes through this node.
  std::set<std::string> undrained(const std::string& id) const;
  /// What a successor needs to know.
  Handover plan_handover() const;
  /// Tells the neighbours of a restart, and returns the links of those that understand. Nothing may
  /// follow but its destruction, which then leaves the kernel as it is.
  std::set<LinkHandle> hand_over();

 private:
  void send(LinkHandle link, const Signal& signal) override;
  void send_notice(LinkHandle link, const ChangeNotice& notice) override {
    send_packet(link, notice);
  }
  std::optional<Error> program(const Forwarding& forwarding) override;
  std::vector<ForwardingFault> faults() const override { return faults_; }
  std::optional<Error> find_copy_problem(LinkHandle link) const override {
    return data_plane_->find_copy_problem(link);
  }
  void request_echo(LinkHandle link) override { data_plane_->request_echo(link); }
  std::uint64_t count_echoes(LinkHandle link) const override {
    return data_plane_->count_echoes(link);
  }
  CopyCounts count_copies(CopyLabel label) const override {
    return data_plane_->count_copies(label);
  }
  QueryId search(Task task, Instant deadline) override;
  QueryId ask_controller(const PathRequest& request, const Constraints& constraints,
                         Instant deadline) override;
  void report(const ProtectionEvent& event) override;
  void complete(const std::string& target, std::optional<Error> error) override;

  void handle_liveness(LinkHandle link) override;
  void handle_urgent(LinkHandle link, Signal signal) override;
  void send_packet(LinkHandle link, Packet packet) override;
  void hang_up(LinkHandle link, const std::string& reason) override;

  Instant now() const { return around_.clock.now(); }
  void read_news();
  /// Returns whether they have changed.
  bool read_faults();
  void flush();
  Instant advance_router();

  void review_prefixes();
  void prepare_interfaces();
  /// Runs it on a thread for what may wait for the disk.
  void put_off(std::function<void()> work);
  Instant advance_adoption();

  Surroundings around_;
  const std::string name_;
  ForwardingConfig config_;
  std::optional<Adoption> adoption_;
  Adoption::Stage adoption_stage_ = Adoption::Stage::listening;
  std::unique_ptr<DataPlane> data_plane_;
  std::unique_ptr<Liveness> liveness_;
  Protector protector_;
  std::unique_ptr<Router> router_;
  ForwardingLinks links_;
  LanWatch lans_;
  std::map<Prefix, std::string> withdrawn_;
  std::set<std::pair<unsigned, InterfaceUse>> prepared_;
  std::unique_ptr<asio::thread_pool> worker_;
  bool has_started_ = false;
  bool has_handed_over_ = false;
  /// Sending can take a link down, which must not happen in the middle of the protector's work.
  std::deque<std::pair<LinkHandle, Packet>> outgoing_;
  std::multimap<std::string, Done> waiters_;  // by target
  std::vector<ForwardingFault> faults_;
  RepeatFilter repeats_;
  std::uint64_t failovers_ = 0;
  std::uint64_t repairs_ = 0;
  std::uint64_t route_updates_ = 0;
  std::list<Readiness> news_;
};

}  // namespace menger
