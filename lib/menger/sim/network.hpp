#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "menger/graph/random.hpp"
#include "menger/graph/topology.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

struct NetworkOptions {
  std::uint64_t seed = 1;
  /// A frame takes from 1 µs to this long. At 1 µs the network is synchronous.
  Duration max_delay{10};
  /// The share of links, each way apart, whose frames take up to 20 times longer.
  double slow_share = 0;
  /// Each end of a link learns of its failure or return within this time.
  Duration max_detection{30};
  /// Keeps the lock-step barrier even on a synchronous network, where it is only empty frames.
  bool always_barrier = false;
  std::uint32_t max_runs = RuntimeOptions{}.max_runs;
  /// If set, each end of a link that returns holds it out with a chance of a half, for up to this.
  Duration max_hold_out{};
};

/// A frame on its way out of a node.
struct Departure {
  Instant time;
  NodeIndex from;
  LinkIndex link;
  const Frame& frame;
  /// When it is due. One that is sent into a failed link never leaves, and has `time` here.
  Instant arrival = time;
};

/// A deterministic network of the runtimes that mengerd runs, in virtual time. Links deliver in
/// order. One that fails loses some of its last frames, and its ends find out at different times.
class Network {
 public:
  /// The topology must outlive the network.
  Network(const Topology& topology, const NetworkOptions& options);

  /// Starts a query at its source and returns its number in this network.
  std::size_t submit(Task task, Duration timeout);
  /// Nothing while the query is open.
  std::optional<Completion>& completion(std::size_t query) { return queries_[query].completion; }

  void cut(LinkIndex link);
  void heal(LinkIndex link);
  /// Sets the cost of leaving `node` by a two-way link. The far end hears of it as of a frame.
  void set_cost(LinkIndex link, NodeIndex node, Cost cost);
  /// The node loses all state, and its callers their queries.
  void stop(NodeIndex node);
  void start(NodeIndex node);
  void at(Instant time, std::function<void()> action);

  /// Runs until no query is open and nothing is under way or planned. It does not wait for
  /// leftover runs to expire, so that active_runs() shows them.
  void run();

  Instant now() const { return now_; }
  /// Whether the link is whole and both ends know it and search over it.
  bool is_working(LinkIndex link) const;
  /// As in the topology, but with its present costs.
  Link facts(LinkIndex link) const;
  /// Null while the node is stopped.
  NodeRuntime* runtime(NodeIndex node) {
    return nodes_[node].runtime ? &*nodes_[node].runtime : nullptr;
  }
  std::size_t active_runs() const;

  std::function<void(const Departure&)> on_departure;
  /// Called after each change to is_working() or facts().
  std::function<void()> on_change;

 private:
  using Session = std::uint32_t;  // one spell of a link being up; 0 for none
  struct End {
    Session session = 1;  // as this end believes
    bool slow = false;
    bool holds_out = false;
    Instant last_arrival{};
    Instant last_news{};
  };
  struct Wire {
    Session session = 1;
    Session sessions = 1;
    bool is_cut = false;
    std::array<End, 2> ends;
  };
  struct Node {
    std::optional<NodeRuntime> runtime;
    std::uint64_t incarnation = 1;
  };
  struct Arrival {
    NodeIndex node;
    LinkIndex link;
    Session session;
    Frame frame;
  };
  struct Moment {
    std::vector<std::function<void()>> actions;
    std::vector<Arrival> arrivals;
  };
  struct Query {
    NodeIndex source;
    QueryId id;
    std::optional<Completion> completion;
  };

  End& end(LinkIndex link, NodeIndex node);
  Port port(LinkIndex link, NodeIndex node) const;
  void update(LinkIndex link);
  void tell(LinkIndex link, NodeIndex node, Session session, Instant earliest);
  void bring_up(LinkIndex link, NodeIndex node);
  void note_releases(NodeIndex node);
  Instant next_arrival(LinkIndex link, NodeIndex node);
  void deliver(std::vector<Arrival>& arrivals);
  void advance(NodeIndex node);
  void transmit(NodeIndex node, Transmit transmit);
  std::optional<Instant> next_query_timeout() const;

  const Topology& topology_;
  NetworkOptions options_;
  RuntimeOptions runtime_options_;
  Random random_;
  Instant now_{};
  std::vector<Node> nodes_;
  std::vector<Wire> wires_;
  std::map<LinkIndex, Link> changed_links_;
  std::map<Instant, Moment> agenda_;
  std::vector<Query> queries_;
};

}  // namespace menger
