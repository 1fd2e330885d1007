// Protections and routes on networks with ducts, against brute force.

#include <gtest/gtest.h>

#include "menger/graph/topology_builder.hpp"
#include "protection_lab.hpp"
#include "simulator/route_judge.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using namespace std::chrono_literals;

/// A ring with shortcuts, some of them parallel, and most of its links in a duct or two.
Topology ducted_ring(Random& random) {
  TopologyBuilder builder;
  const auto nodes = random.between<NodeIndex>(3, 9);
  for (NodeIndex node = 0; node < nodes; ++node)
    builder.node(node == 0 ? "s" : node == nodes / 2 ? "t" : "n" + std::to_string(node));
  const auto links = nodes + random.between<NodeIndex>(1, nodes);
  const int ducts = random.between(2, 8);
  for (NodeIndex count = 0; count < links; ++count) {
    const NodeIndex from = count < nodes ? count : random.below(nodes);
    const NodeIndex to =
        (from + (count < nodes ? 1 : random.between<NodeIndex>(1, nodes - 1))) % nodes;
    const auto link = builder.add_link({from, to, random.between(1, 9) * cost_unit});
    for (int left = random.below(3); left > 0; --left)
      builder.add_risk_group(*link, "duct" + std::to_string(random.below(ducts)));
  }
  return std::move(builder).build();
}

/// A bit for each link, and above those, for each duct.
using Parts = std::uint64_t;
constexpr unsigned first_duct = 32;

Parts parts_of(const Topology& topology, LinkIndex link) {
  Parts parts = Parts{1} << link;
  for (const RiskGroupIndex group : topology.risk_groups(link))
    parts |= Parts{1} << (first_duct + group);
  return parts;
}

std::vector<Parts> list_ways(const Topology& topology, NodeIndex from, NodeIndex to) {
  struct Walk {
    NodeIndex at;
    std::uint32_t passed;
    Parts parts;
  };
  std::vector<Parts> ways;
  for (std::vector<Walk> open{{from, 1U << from, 0}}; !open.empty();) {
    const Walk walk = open.back();
    open.pop_back();
    if (walk.at == to) ways.push_back(walk.parts);
    for (const auto [next, link] : topology.incidences(walk.at)) {
      if (walk.at != to && (walk.passed >> next & 1U) == 0)
        open.push_back({next, walk.passed | 1U << next, walk.parts | parts_of(topology, link)});
    }
  }
  return ways;
}

bool has_way_without(const std::vector<Parts>& ways, Parts parts) {
  return std::ranges::any_of(ways, [parts](Parts way) { return (way & parts) == 0; });
}

Risks ducts_in(const Topology& topology, Parts parts) {
  Risks names;
  for (RiskGroupIndex group = 0; group < topology.risk_group_names().size(); ++group) {
    if ((parts >> (first_duct + group) & 1U) != 0)
      names.emplace_back(topology.risk_group_names()[group]);
  }
  std::ranges::sort(names);
  return names;
}

Parts shared_parts(const Topology& topology, const ProtectionStatus& status) {
  Parts seen = 0;
  Parts shared = 0;
  for (const ProtectedPath& each : status.paths) {
    Parts parts = 0;
    for (const std::string& id : each.path.links)
      parts |= parts_of(topology, *topology.find_link(id));
    shared |= seen & parts;
    seen |= parts;
  }
  return shared;
}

TEST(Risks, AProtectionFindsPathsThatShareNoneOrNamesWhatTheyShare) {
  int possible = 0;
  int found = 0;
  for (const std::uint64_t seed : seeds(300)) {
    Random random(seed);
    const Topology topology = ducted_ring(random);
    SCOPED_TRACE(replay(seed) + notation(topology));
    ProtectionLab lab(topology, seed);
    const Policy policy = seed % 2 == 0 ? Policy::duplicate : Policy::failover;
    ASSERT_EQ(lab.try_out({"s", "t", Disjoint::link, 0, policy}, 5s), "done");
    const ProtectionStatus status = lab.status();
    ASSERT_GE(status.paths.size(), 2);
    const Parts shared = shared_parts(topology, status);
    ASSERT_EQ(status.shared_risks(), ducts_in(topology, shared));
    ASSERT_TRUE(lab.is_connected());

    const std::vector<Parts> ways = list_ways(topology, topology.node("s"), topology.node("t"));
    possible +=
        std::ranges::any_of(ways, [&](Parts way) { return has_way_without(ways, way); }) ? 1 : 0;
    found += shared == 0 ? 1 : 0;
  }
  std::cout << "independent paths for " << found << " of the " << possible << " that have any\n";
  EXPECT_GT(found, 0);
  // The search is bounded.
  EXPECT_GE(found, possible - possible / 200);
}

TEST(Risks, ABackupNamesJustWhatItsPacketsShareWithThePrimaryLink) {
  int possible = 0;
  int found = 0;
  for (const std::uint64_t seed : seeds(300)) {
    Random random(seed);
    const Topology topology = ducted_ring(random);
    SCOPED_TRACE(replay(seed) + notation(topology));
    SimulatedNetwork network(topology, seed, {.routes_all = true});
    ASSERT_TRUE(settle(network));
    ASSERT_EQ(count_wrong_routes(network), 0);
    const Coverage coverage = cover_link_failures(network);
    ASSERT_EQ(coverage.delivered, coverage.broken);

    const NodeIndex source = topology.node("s");
    const NodeIndex target = topology.node("t");
    const Prefix prefix = SimulatedNetwork::prefix_of(target);
    const LinkIndex primary = primary_of(network, source, target).value();
    Parts parts = 0;
    const auto journeys =
        network.trace(source, {SimulatedNetwork::prefix_of(source), prefix}, {primary});
    for (const LinkIndex link : journeys.at(0).links) parts |= parts_of(topology, link);
    const Parts shared = parts & parts_of(topology, primary);
    const std::vector<RouteStatus> routes = network[source].node().routes().routes;
    ASSERT_EQ(std::ranges::find(routes, prefix, &RouteStatus::prefix)->shared_risks,
              ducts_in(topology, shared));
    possible +=
        has_way_without(list_ways(topology, source, target), parts_of(topology, primary)) ? 1 : 0;
    found += shared == 0 ? 1 : 0;
  }
  std::cout << "independent backups for " << found << " of the " << possible << " that have any\n";
  // A backup can only be a way that a neighbour's own packets take.
  EXPECT_GE(found, possible * 3 / 4);
}

TEST(Risks, ARiskThatIsConfiguredLaterMovesThePathsOnce) {
  const Topology topology = graph("s-a a-t s-b b-t s-c:5 c-t");
  ProtectionLab lab(topology, 1);
  ASSERT_EQ(lab.try_out({"s", "t", Disjoint::link, 2}), "done");
  for (const char* node : {"a", "b"}) {
    for (LinkConfig& link : lab[node].network.links) link.risk_groups = {"river"};
    lab[node].reload();
  }
  lab.run_for(10s);
  EXPECT_EQ(lab.status().paths.at(1).path.nodes.at(1), "c");
  EXPECT_EQ(lab.status().shared_risks(), Risks{});
  const std::uint64_t searches = lab.count_searches();
  lab.run_for(30s);
  EXPECT_EQ(lab.count_searches(), searches);
}

TEST(Risks, ADigestThatOverflowsHoldsEveryRisk) {
  Risks many;
  while (many.size() < RiskDigest::max_hashes) many.push_back(std::to_string(many.size()));
  const RiskDigest full = RiskDigest().with(many);
  EXPECT_EQ(full.select({"7", "other"}), Risks{"7"});
  EXPECT_EQ(full.with({"more"}).select({"7", "other"}), (Risks{"7", "other"}));
  EXPECT_EQ(full.with({"more"}).hashes().size(), 1);
}

TEST(Risks, OfInterfacesAreThoseThatSeveralLinksPassAndEachSetIsNamedOnce) {
  const Underlay underlay{{"wg0", {"wg0", "eth0.7", "eth0"}},
                          {"wg1", {"wg1", "eth0.7", "eth0"}},
                          {"eth0", {"eth0"}},
                          {"eth1", {"eth1"}}};
  const std::vector<Egress> links{"wg0", "wg1", "eth0", "eth1", "unknown"};
  EXPECT_EQ(
      derive_risks("a", links, underlay),
      (std::vector<Risks>{{"a:eth0", "a:eth0.7"}, {"a:eth0", "a:eth0.7"}, {"a:eth0"}, {}, {}}));
  EXPECT_EQ(derive_risks("a", std::span(links).first(2), underlay),
            (std::vector<Risks>{{"a:eth0.7"}, {"a:eth0.7"}}));
}

}  // namespace
}  // namespace menger::test
