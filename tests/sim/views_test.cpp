// Links that a run leaves out: those that its constraints bar, and those that keep flapping.

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "menger/graph/topology_builder.hpp"
#include "menger/sim/simulate.hpp"
#include "sim/harness.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

/// The links for which `keep` holds, after it has had its chance to change them.
Topology rebuilt(const Topology& topology,
                 const std::function<bool(Link&, std::string_view)>& keep) {
  TopologyBuilder builder;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) builder.node(topology.name(node));
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    Link link = topology.link(index);
    if (keep(link, topology.link_id(index))) builder.add_link(link, topology.link_id(index));
  }
  return std::move(builder).build();
}

Constraints random_constraints(const Topology& topology, Random& random) {
  Constraints constraints;
  for (NodeIndex node = 2; node < topology.node_count(); ++node) {
    if (random.chance(0.15)) constraints.excluded_nodes.emplace_back(topology.name(node));
  }
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    if (random.chance(0.15)) constraints.excluded_links.emplace_back(topology.link_id(link));
  }
  if (random.chance(0.5)) constraints.min_capacity = random.below(3);
  return constraints;
}

TEST(Constraints, EveryProtocolAnswersAsOnWhatTheyLeave) {
  for (const std::uint64_t seed : seeds(200)) {
    Random random(seed);
    const Topology topology =
        rebuilt(random_graph(random, 12, Costs::uneven), [&](Link& link, auto) {
          if (random.chance(0.9)) link.capacity = random.below(10);
          return true;
        });
    const Constraints constraints = random_constraints(topology, random);
    const Topology left = rebuilt(topology, [&](const Link& link, std::string_view id) {
      const auto& [nodes, links, least] = constraints;
      return std::ranges::count(nodes, topology.name(link.from)) == 0 &&
             std::ranges::count(nodes, topology.name(link.to)) == 0 &&
             std::ranges::count(links, id) == 0 && (!least || link.capacity.value_or(-1) >= *least);
    });
    for (Task task :
         exact_variants({"s", {"t"}, seed % 2 == 0 ? Disjoint::link : Disjoint::node})) {
      SCOPED_TRACE(replay(seed) + describe(task));
      task.constraints = constraints;
      Answer answer = run_task(topology, task, random_network(random)).answers.at(0);
      ASSERT_EQ(std::exchange(answer.constraints, {}), constraints);
      ASSERT_EQ(judge(left, task, answer), "");
    }
  }
}

std::string refusal_of(const Constraints& constraints) {
  try {
    simulate(graph("s-a a-t"), {.request = {"s", {"t"}}, .constraints = constraints});
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(Constraints, AreRefusedIfTheyNameAnEndOrNothing) {
  EXPECT_EQ(refusal_of({{"t"}}), "node 't' is excluded, but the paths must start or end there");
  EXPECT_EQ(refusal_of({{"s"}}), "node 's' is excluded, but the paths must start or end there");
  EXPECT_TRUE(refusal_of({{}, {"s-b"}}).starts_with("unknown link 's-b'"));
  EXPECT_EQ(refusal_of({std::vector<std::string>(257, "a")}),
            "daemons can exclude at most 256 nodes and links");
}

/// Node a, in a run of s, whose link to a leaf is the second.
struct Relay {
  Relay() {
    NodeRuntime source("s", 1);
    source.handle_link_up(0, {"a", "s-a"});
    source.submit({{"s", {"t"}}}, patience);
    source.advance({});
    invitation = source.poll_transmit().value().frame;
    node.handle_link_up(0, {"s", "s-a"});
  }

  void join(LinkHandle link) {
    ++invitation.run.number;
    node.handle_frame(link, invitation, {});
    node.advance({});
  }

  const Port leaf{"leaf", "a-leaf"};
  NodeRuntime node{"a", 1};
  Frame invitation;
};

TEST(HeldOutLink, DisturbsNoRunUntilItsWaitIsOver) {
  Relay relay;
  relay.join(0);
  for (int flap = 0; flap < 3; ++flap) {
    relay.node.handle_link_down(1);
    relay.node.handle_link_up(1, relay.leaf, Instant(500));
    relay.join(0);
  }
  while (const auto transmit = relay.node.poll_transmit()) EXPECT_EQ(transmit->link, 0);
  EXPECT_EQ(relay.node.active_runs(), 4);
  EXPECT_EQ(relay.node.next_timeout(), Instant(500));
  relay.node.advance(Instant(500));
  EXPECT_EQ(relay.node.held_out_until(1), std::nullopt);
  EXPECT_EQ(relay.node.active_runs(), 0) << "their answers would leave out a link that is back";
}

TEST(HeldOutLink, IsBackAsSoonAsTheNeighbourSearchesOverIt) {
  Relay relay;
  relay.node.handle_link_up(1, relay.leaf, patience);
  relay.join(1);
  EXPECT_EQ(relay.node.held_out_until(1), std::nullopt);
  EXPECT_EQ(relay.node.active_runs(), 1);
}

}  // namespace
}  // namespace menger::test
