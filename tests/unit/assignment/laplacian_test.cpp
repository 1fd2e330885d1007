#include "menger/flow/laplacian.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "menger/graph/random.hpp"

namespace menger {
namespace {

using Tube = LaplacianSolver::Tube;

TEST(Laplacian, GroundsEachComponentAndAddsParallelTubes) {
  const std::vector<Tube> tubes{{0, 1}, {1, 0}, {1, 2}, {3, 4}, {2, 2}};
  LaplacianSolver solver(6, tubes, 2);
  std::vector<double> pressures;
  ASSERT_TRUE(solver.solve(std::vector<double>{1, 3, 2, 5, 7},
                           std::vector<double>{8, 0, -8, 10, -10, 0}, pressures));
  EXPECT_NEAR(pressures[0], 6, 1e-12);
  EXPECT_NEAR(pressures[1], 4, 1e-12);
  EXPECT_EQ(pressures[2], 0);
  EXPECT_NEAR(pressures[3] - pressures[4], 2, 1e-12);
  EXPECT_EQ(pressures[5], 0);
}

TEST(Laplacian, ConservesFlowOnSparseAndDenseGraphsAsTubesWither) {
  constexpr std::uint32_t nodes = 300;
  Random random(1);
  for (const std::uint32_t count : {400U, 3000U, 20'000U}) {
    std::vector<Tube> tubes;
    for (std::uint32_t node = 1; node < nodes; ++node) tubes.push_back({node - 1, node});
    while (tubes.size() < count) tubes.push_back({random.below(nodes), random.below(nodes)});
    LaplacianSolver solver(nodes, tubes, 7);
    std::vector<double> pressures;
    for (const double thin : {1.0, 1e-3, 1e-9, 1e-9}) {
      std::vector<double> conductances(count);
      for (std::uint32_t tube = 0; tube < count; ++tube) {
        conductances[tube] = (tube < nodes ? 100 : thin) * (1 + random.fraction());
      }
      std::vector<double> excess(nodes);
      excess[200] = 1;
      excess[7] = -1;
      ASSERT_TRUE(solver.solve(conductances, excess, pressures));
      for (std::uint32_t tube = 0; tube < count; ++tube) {
        const auto [from, to] = tubes[tube];
        excess[from] -= conductances[tube] * (pressures[from] - pressures[to]);
        excess[to] += conductances[tube] * (pressures[from] - pressures[to]);
      }
      for (const double leak : excess) ASSERT_NEAR(leak, 0, 1e-7) << count << " " << thin;
    }
  }
}

}  // namespace
}  // namespace menger
