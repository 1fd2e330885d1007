// Whole nodes under seeded schedules, in which failures, restarts and changes overlap. Each network
// goes through several, and is judged when each has settled. MENGER_LOG=1 shows what happens.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>

#include "menger/graph/topology_builder.hpp"
#include "simulator/network_judge.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

constexpr int schedules_per_network = 20;
constexpr std::chrono::seconds grace{8};
/// A restart that waits out its grace time, and then sweeps.
constexpr Duration settling_time = grace + 3s + hop_lifetime + 3s;

/// A ring of three to five nodes, with up to two more links, which may be parallel ones.
Topology random_ring(Random& random) {
  TopologyBuilder builder;
  const auto nodes = random.between<NodeIndex>(3, 5);
  for (NodeIndex node = 0; node < nodes; ++node)
    builder.node(std::string(1, static_cast<char>('a' + node)));
  for (NodeIndex link = 0, links = nodes + random.below(3U); link < links; ++link) {
    const NodeIndex from = link < nodes ? link : random.below(nodes);
    const NodeIndex to = (from + (link < nodes ? 1 : random.between(1U, nodes - 1))) % nodes;
    builder.add_link({.from = from, .to = to, .cost = random.between(1, 5) * cost_unit});
  }
  return std::move(builder).build();
}

class Ordeal {
 public:
  Ordeal(std::uint64_t seed, bool discovers)
      : random_(seed),
        topology_(random_ring(random_)),
        network_(topology_, seed, {discovers, random_.chance(0.85), random_.chance(0.2), false}) {
    for (const auto& machine : network_.world().machines) {
      machine->forwarding->restart_grace = grace;
      machine->forwarding->protector.damping = {500ms, 2s};
      machine->network.timers.hold_out = {500ms, 2s, 2};
      machine->network.timers.hello = 5s;
      machine->network.timers.hold = 15s;
      machine->network.timers.reconnect_max = 3s;
      usual_.push_back(*machine->forwarding);
      if (is_logging_) {
        machine->on_log = [this, name = machine->name()](const LogLine& line) {
          note(name + ": " + line.text);
        };
      }
    }
    for (NodeIndex source = 0, sources = random_.below(3U); source < sources; ++source) {
      network_[source].protections = {
          {network_[source].name(), network_[topology_.node_count() - 1].name(),
           random_.chance(0.5) ? Disjoint::link : Disjoint::node, random_.chance(0.3) ? 1U : 0U,
           static_cast<Policy>(random_.below(3))}};
      Protection& made = network_[source].protections.front();
      if (made.policy == Policy::duplicate) made.count = 0;
    }
    network_.start();
  }

  const Topology& topology() const { return topology_; }

  /// Returns what is wrong after it.
  std::string run_schedule() {
    note("a new schedule");
    end_ = network_.now();
    for (int step = random_.between(2, 4); step > 0; --step) {
      step % 2 == 0 ? upset_daemon() : upset_network();
      network_.run_for(some_time());
    }
    network_.run_for(std::max(end_ - network_.now(), Duration{}) + settling_time);
    std::string fault = judge_network(network_);
    if (!fault.empty()) note_routes();
    return fault;
  }

 private:
  Duration some_time() {
    return Duration(random_.below(std::int64_t{1} << random_.between(10, 23)));
  }
  void note(const std::string& text) const {
    if (is_logging_)
      fmt::print("{:10.6f} {}\n", std::chrono::duration<double>(network_.now()).count(), text);
  }
  void note_routes() {
    for (const auto& machine : network_.world().machines) {
      if (!machine->forwards() || machine->forwarder().router() == nullptr) continue;
      for (const RouteStatus& route : routes_of(machine->forwarder()).routes) {
        note(fmt::format("{} to {}: {}; {}", machine->name(), route.node,
                         route.primary ? route.primary->link : "none", route.problem));
      }
    }
  }
  void later(World::Event event) {
    const Instant time = network_.now() + some_time();
    end_ = std::max(end_, time);
    network_.world().at(time, std::move(event));
  }

  void upset_daemon() {
    const NodeIndex node = random_.below(topology_.node_count());
    Machine& machine = network_[node];
    const int kind = random_.below(10);
    note(fmt::format("{} {}", machine.name(),
                     kind < 7   ? "leaves"
                     : kind < 9 ? "is killed"
                                : "stops"));
    if (machine.is_running())
      kind < 7 ? machine.leave() : kind < 9 ? machine.kill() : machine.stop();
    later([this, node, &machine] {
      if (machine.is_running()) return;
      const int fate = random_.below(20);
      // As the systemd unit does, unless the daemon is back at once.
      if (fate == 0 || (fate == 1 && !machine.has_handed_over())) machine.clear();
      if (fate == 0) return note(machine.name() + " stays away");
      machine.forwarding = fate == 1 ? std::nullopt : std::optional(usual_[node]);
      note(machine.name() + (fate == 1 ? " starts without forwarding" : " starts"));
      machine.start();
    });
  }

  void upset_network() {
    const LinkIndex link = random_.below(topology_.link_count());
    const NodeIndex node = network_.wire(link).node(random_.below<std::uint8_t>(2));
    Machine& machine = network_[node];
    const auto change = [this, link](const char* what, const std::function<void(Wire&)>& edit) {
      note(fmt::format("{} {}", topology_.link_id(link), what));
      network_.change(link, edit);
    };
    const auto heal = [change] {
      change("heals", [](Wire& wire) { wire = {wire.link, wire.interfaces}; });
    };
    const int kind = random_.below(12);
    if (!network_.wire(link).passes() || network_.wire(link).is_lossy) return heal();
    if (kind < 3) change("loses its carrier", [](Wire& wire) { wire.has_carrier = false; });
    if (kind >= 3 && kind < 6) change("falls silent", [](Wire& wire) { wire.is_silent = true; });
    if (kind == 6) change("loses packets", [](Wire& wire) { wire.is_lossy = true; });
    if (kind <= 6 && random_.chance(0.6)) later(heal);
    if (kind == 7) network_.set_cost(link, node, random_.between(0, 9) * cost_unit);
    if (kind == 8 || kind == 9) {
      machine.drains.is_whole_node =
          kind == 8 && !machine.drains.is_whole_node && random_.chance(0.5);
      machine.is_lan_up = kind == 8 || !machine.is_lan_up || random_.chance(0.5);
      note(fmt::format("{}: drained {}, LAN up {}", machine.name(), machine.drains.is_whole_node,
                       machine.is_lan_up));
      machine.reload();
      machine.inspect_soon();
    }
    if (kind == 10) toggle_protection();
    if (kind == 11) flush(machine);
  }

  void toggle_protection() {
    Machine& source = network_[NodeIndex{0}];
    std::swap(source.protections, removed_);
    note(fmt::format("{} wants {} protections", source.name(), source.protections.size()));
    if (!source.forwards()) return;
    for (const Protection& each : removed_) source.protector().remove(each.to);
    for (const Protection& each : source.protections) source.protector().want(each);
  }

  /// As a network manager does that takes all routes and rules for its own.
  void flush(Machine& machine) {
    note(machine.name() + " is flushed");
    Meddling meddling{.rules = std::set<KernelRule>{}, .is_unknown = random_.chance(0.5)};
    for (const auto& [key, route] : std::exchange(machine.kernel.routes, {})) {
      if (!meddling.is_unknown) meddling.routes.insert(key);
    }
    machine.kernel.rules.clear();
    machine.inspect_soon(meddling);
  }

  const bool is_logging_ = std::getenv("MENGER_LOG") != nullptr;
  Random random_;
  const Topology topology_;
  SimulatedNetwork network_;
  std::vector<ForwardingOptions> usual_;
  std::vector<Protection> removed_;
  /// Of the last event that is planned.
  Instant end_{};
};

void run_schedules(bool discovers) {
  for (const std::uint64_t seed : seeds(50)) {
    Ordeal ordeal(2 * seed + (discovers ? 1 : 0), discovers);
    std::string fault;
    for (int schedule = 0; schedule < schedules_per_network && fault.empty(); ++schedule)
      fault = ordeal.run_schedule();
    EXPECT_EQ(fault, "") << replay(seed) << notation(ordeal.topology());
  }
}

TEST(Schedules, OverConfiguredLinks) { run_schedules(false); }
TEST(Schedules, OverDiscoveredLinks) { run_schedules(true); }

}  // namespace
}  // namespace menger::test
