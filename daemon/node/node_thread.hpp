#pragma once

// Runs a Node on this machine, on a thread of its own: gives it sockets, the clock, the kernel's
// events and the controller. Its public methods are for any other thread, and callers must be done
// before it is destroyed.

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <list>
#include <thread>

#include "menger/net/discovery/multicast.hpp"
#include "menger/net/transport/transports.hpp"
#include "node/config.hpp"
#include "node/event_feed.hpp"
#include "node/forwarding/controller_solver.hpp"
#include "node/forwarding/linux_plane.hpp"
#include "node/link_reporter.hpp"

namespace menger {

class NodeThread final : private NodeHost {
 public:
  /// Listens and starts dialling. Throws Error if the address cannot be had.
  /// The gate and the record must outlive it. Without `forwarding`, the record may be null.
  NodeThread(const NodeConfig& config, const Gate& gate, HostRecord* record);
  ~NodeThread() override;

  /// The one way to the node. `work(Node&)` runs on its thread and must not block. The future has
  /// what it returns or throws.
  template <typename Work>
  auto call(Work work) {
    std::packaged_task<std::invoke_result_t<Work, Node&>(Node&)> task(std::move(work));
    auto outcome = task.get_future();
    asio::post(io_, [this, task = std::move(task)]() mutable { task(*node_); });
    return outcome;
  }

  const std::string& name() const { return node_->name(); }
  Instant now() const override;
  EventFeed& events() { return events_; }
  /// Whether forwarding is configured and the machine allows it.
  bool forwards() const { return forwards_; }
  /// It also asks the kernel which routes are in use. Throws Error if the node keeps none.
  RoutesReport routes();

  /// Takes over new links and prefixes, and the gate's present certificates.
  void reload(const NodeConfig& config);
  /// Until this, shutting down leaves what it has adopted, for the next attempt to start.
  void confirm_start();
  /// Leaves the node's routes and rules to the next process. If that cannot be recorded it logs
  /// why, and the node then stops as it usually does.
  void hand_over();
  /// Gives up its prefixes, and goes on forwarding while the news spreads.
  void withdraw();
  /// Fails all queries and waits, open and future, so that a server can stop without waiting for
  /// any.
  void shut_down();

 private:
  void wake() override;
  void publish(NodeEvent event) override;
  void listen_on(const std::set<unsigned>& interfaces) override { multicast_->join(interfaces); }
  void announce(unsigned interface, const Announcement& announcement) override;
  void trace(const std::set<Egress>& ways) override;
  void ask_controller(const PathQuestion& question) override;

  void start_forwarding(const NodeConfig& config);
  void start_discovery();
  KernelMonitor& monitor();
  void watch(KernelMonitor& monitor);
  void read_kernel(KernelMonitor& monitor);
  void read_announcements();
  void advance();

  const Address listen_;
  const Gate& gate_;
  HostRecord* const record_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  bool forwards_ = false;
  EventFeed events_;

  asio::io_context io_{1};
  asio::steady_timer alarm_{io_};
  Instant alarm_due_ = never;
  bool is_awake_ = false;
  bool have_links_changed_ = false;
  bool has_started_ = false;
  RepeatFilter repeats_;

  std::optional<Transports> transports_;
  std::optional<MulticastSocket> multicast_;
  std::optional<LinuxPlane> plane_;
  /// For discovery and risks, if there is no plane with one.
  std::optional<KernelMonitor> monitor_;
  std::optional<Node> node_;
  std::list<Readiness> readiness_;
  std::optional<LinkReporter> reporter_;
  std::optional<ControllerSolver> solver_;
  std::thread thread_;
};

}  // namespace menger
