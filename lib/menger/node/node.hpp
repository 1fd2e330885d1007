#pragma once

// A whole node, without a socket, clock or thread: its sessions with neighbours, discovery, the
// runs of queries, and forwarding. mengerd and the simulator drive it alike. Events only change
// state and wake the host; one advance() then serves all that came together, and their replies
// share writes.

#include <functional>
#include <optional>
#include <unordered_map>

#include "menger/node/discoverer.hpp"
#include "menger/node/link_kinship.hpp"
#include "menger/node/node_status.hpp"

namespace menger {

class Node final : private LinkOwner {
 public:
  using Done = std::function<void(Completion)>;

  /// The host and the dialler must outlive it.
  Node(std::string name, std::uint64_t incarnation, const NetworkConfig& network,
       const RuntimeOptions& runtime, NodeHost& host, Dialler& dialler);

  // Before the first advance(), and after an Inspection. A node that does not forward still answers
  // queries.
  void start_forwarding(const ForwardingOptions& options, DataPlane plane, const Legacy& legacy);
  void fail_to_forward(const Error& cause);

  /// Links that have not changed are not disturbed. Discovery needs the host's Inspections.
  void reconfigure(const NetworkConfig& network);

  void handle_accepted(std::unique_ptr<Channel> channel);
  void handle_announcement(unsigned interface, const Prefix& sender, const Announcement& heard);
  void handle_inspection(Inspection inspection);
  /// To one of the protector's questions.
  void handle_answer(std::uint64_t question, Completion completion);
  /// Returns when it is next due.
  Instant advance();

  /// Starts a query from this node. Any failure, a refusal too, comes as Completion::error.
  QueryId submit(Task task, Instant deadline, Done done);
  void cancel(QueryId query);
  bool forwards() const { return forwarder_.has_value(); }
  /// For its own events and requests. Throws Error, saying why, if the node does not forward.
  Forwarder& forwarder();
  /// Null likewise.
  const Forwarder* find_forwarder() const { return forwarder_ ? &*forwarder_ : nullptr; }

  /// Stops forwarding, and leaves the kernel as it is. Returns what the neighbours should be told.
  Forwarder::Output leave_kernel();
  /// The same, and tells them.
  void hand_over();
  bool has_told_all_neighbours() const { return unaware_.empty(); }
  /// Clears the kernel, closes the links, and fails all queries, open and future.
  void shut_down();

  const std::string& name() const { return name_; }
  const Interfaces& interfaces() const { return interfaces_; }
  const NodeRuntime& runtime() const { return runtime_; }
  std::vector<LinkStatus> links() const;
  NodeStatus status() const;
  /// Throws Error unless it routes to every prefix.
  RoutesReport routes();

 private:
  Instant now() const override { return host_.now(); }
  void wake_at(Instant time) override;
  void handle_link_up(LinkHandle link, const Port& port) override;
  void handle_link_change(LinkHandle link, const Port& port) override;
  void handle_link_down(LinkHandle link, const Port& port, const std::string& reason) override;
  void handle_shut_out(LinkHandle link, const std::string& reason) override;
  void handle_frame(LinkHandle link, Frame frame) override;
  void handle_packet(LinkHandle link, Packet&& packet) override;
  bool is_congested(LinkHandle link) const override;
  std::optional<LinkConfig> admit(std::string_view host, const Greeting& greeting) override;
  void handle_other_version(const std::string& link) override;
  void handle_failed_attempt(const std::string& text) override;

  void name_link_interfaces();
  void carry_out(Forwarder::Output output);
  void ask(PathQuestion question);
  void advance_runs();
  void note_link_event(LogLevel level, const Port& port, const std::string& text);
  Error stopping_error() const;

  const std::string name_;
  const std::uint64_t incarnation_;
  const std::uint16_t port_;
  NodeHost& host_;
  const Instant started_ = host_.now();
  NetworkConfig network_;
  Interfaces interfaces_;
  NodeRuntime runtime_;
  std::unordered_map<QueryId, Done> queries_;
  /// The protector's, by the queries that they have become.
  std::unordered_map<QueryId, std::uint64_t> questions_;
  Instant sessions_due_{};
  std::optional<LinkSet> sessions_;  // empty once shut down
  LinkKinship kinship_{name_, host_};
  /// As last logged, by link.
  std::unordered_map<LinkHandle, Port> ports_;
  std::optional<Discoverer> discoverer_;
  std::optional<Forwarder> forwarder_;
  /// Why there is none, although the configuration asks for one.
  std::optional<Error> not_forwarding_;
  bool is_leaving_ = false;
  std::set<LinkHandle> unaware_;
  std::uint64_t failed_attempts_ = 0;
};

}  // namespace menger
