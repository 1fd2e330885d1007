#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>

#include "menger/graph/random.hpp"
#include "menger/graph/topology.hpp"
#include "menger/protection/protector.hpp"

namespace menger::test {

/// Runtimes and protectors on a topology, in virtual time, with a table for a kernel. Node i owns
/// 10.0.i.0/24, and fd00:i::/32 if the lab is made dual-stack. Frames and signals take from 0.1 to
/// 3 ms, in order on each link.
class VirtualLab {
 public:
  struct Node final : ProtectionHost {
    Node(VirtualLab& owner, NodeIndex place);

    void send(LinkHandle link, const Signal& signal) override;
    void send_notice(LinkHandle link, const ChangeNotice& notice) override;
    std::optional<Error> program(const Forwarding& forwarding) override;
    std::vector<ForwardingFault> faults() const override { return kernel_faults; }
    /// A link is ready for copies from the second time that it is asked about, as a slow one is.
    std::optional<Error> find_copy_problem(LinkHandle link) const override {
      if (kernel.copy_links.contains(link) && !asked_for_copies.insert(link).second)
        return std::nullopt;
      return Error(ErrorKind::unavailable, "it is getting ready");
    }
    void request_echo(LinkHandle link) override {
      if (!lab.blocks_copies.contains(link)) ++echoes[link];
    }
    std::uint64_t count_echoes(LinkHandle link) const override {
      return echoes.contains(link) ? echoes.at(link) : 0;
    }
    QueryId search(Task task, Instant deadline) override {
      return runtime.submit(std::move(task), deadline);
    }
    QueryId ask_controller(const PathRequest& request, const Constraints& constraints,
                           Instant deadline) override;
    void report(const ProtectionEvent& event) override { events.push_back(event); }
    void complete(const std::string&, std::optional<Error> error) override {
      outcomes.emplace_back(error ? error->what() : "done");
    }

    VirtualLab& lab;
    NodeIndex index;
    NodeRuntime runtime;
    Protector protector;
    Forwarding kernel;
    mutable std::set<LinkHandle> asked_for_copies;
    std::map<LinkHandle, std::uint64_t> echoes;
    bool kernel_refuses = false;
    std::vector<ForwardingFault> kernel_faults;
    std::vector<ProtectionEvent> events;
    std::vector<std::string> outcomes;
  };

  /// The links of older nodes carry nothing that takes a capability.
  VirtualLab(const Topology& topology, std::uint64_t seed, std::set<NodeIndex> older_nodes = {});

  static Prefix prefix_of(NodeIndex node, Family family = Family::ipv4);
  void make_dual_stack();
  /// Both ends learn of it at once, but `interface` is that at `end` alone. It outlasts failures.
  void set_condition(std::string_view link, LinkCondition condition, std::string_view end = {});

  Node& node(std::string_view name) { return *nodes_[topology_.node(name)]; }
  /// Both ends learn of it at once.
  void set_link(LinkIndex link, bool up);
  /// Of leaving `end` by the link. Both ends learn of it at once.
  void set_cost(LinkIndex link, std::string_view end, Cost cost);
  void set_capacity(LinkIndex link, double capacity);
  /// With its present costs and capacity.
  const Link& facts(LinkIndex link) const { return links_[link]; }
  bool is_up(LinkIndex link) const { return sessions_[link] % 2 == 1; }
  void run_for(Duration span);
  Instant now() const { return now_; }

  /// Each way that a packet can take, as link ids. One that is lost or loops ends in "lost".
  std::set<std::vector<std::string>> trace(std::string_view from, std::string_view to,
                                           Family family = Family::ipv4);
  /// Whether an ICMP error of one node comes to the prefix of another.
  bool delivers_error(std::string_view from, std::string_view to);
  std::size_t kernel_entries() const;

  /// Called whenever a kernel has changed.
  std::function<void()> on_program;
  /// Plays the controller. It may throw Error, or give nothing for a controller that is silent.
  std::function<std::optional<Answer>(const PathRequest&, const Constraints&)> controller;
  /// Links that pass all but copies and their echoes.
  std::set<LinkIndex> blocks_copies;
  std::uint64_t notices_sent = 0;
  /// By all nodes, in runs.
  std::uint64_t messages_sent() const;

 private:
  void carry(NodeIndex from, LinkIndex link, std::function<void(Node&)> deliver);
  void settle(Node& node);
  Port port_at(LinkIndex link, NodeIndex end) const;
  void share_terms(LinkIndex link);
  LinkCondition condition_at(LinkIndex link, NodeIndex end) const;
  bool enter_alike(NodeIndex node, LinkIndex one, LinkIndex other) const;

  const Topology& topology_;
  std::vector<Link> links_;
  QueryId last_question_ = QueryId{1} << 63U;
  Random random_;
  std::set<NodeIndex> older_nodes_;
  std::map<std::pair<LinkIndex, NodeIndex>, LinkCondition> conditions_;
  Instant now_{};
  std::vector<std::unique_ptr<Node>> nodes_;
  std::vector<std::uint32_t> sessions_;  // odd while the link is up
  std::map<std::pair<LinkIndex, NodeIndex>, Instant> last_arrivals_;
  std::multimap<Instant, std::function<void()>> agenda_;
};

}  // namespace menger::test
