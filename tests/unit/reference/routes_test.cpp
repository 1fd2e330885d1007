#include <gtest/gtest.h>

#include <filesystem>

#include "data_folder.hpp"
#include "menger/formats/read_topology.hpp"
#include "simulator/route_judge.hpp"

namespace menger::test {
namespace {

#ifdef MENGER_SANITIZED
constexpr NodeIndex most_routed_nodes = 30;
#else
constexpr NodeIndex most_routed_nodes = UINT32_MAX;
#endif

TEST(ZooRoutes, AreTheCheapestAndSurviveAnyOneLinkBeforeAnyMessage) {
  int networks = 0;
  for (const auto& file : std::filesystem::directory_iterator(data_folder() + "zoo/graphml")) {
    const Topology topology = read_topology(file.path().string()).topology;
    if (topology.node_count() > most_routed_nodes) continue;
    SCOPED_TRACE(file.path().stem().string());
    SimulatedNetwork network(topology, 1, {.routes_all = true, .starts = false});
    give_uneven_costs(network);
    network.start();
    ASSERT_TRUE(settle(network));
    ASSERT_EQ(count_wrong_routes(network), 0);
    const Coverage coverage = cover_link_failures(network);
    ASSERT_EQ(coverage.delivered, coverage.broken);
    ++networks;
  }
  EXPECT_GT(networks, 50);
}

}  // namespace
}  // namespace menger::test
