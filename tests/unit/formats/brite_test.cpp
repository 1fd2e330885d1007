#include "reading.hpp"

namespace menger::test {
namespace {

std::string brite(const std::string& edges) {
  return "Topology: ( 2 Nodes, 2 Edges )\nModel ( 1 ): 2 10\n\nNodes: (2)\n0 0 0 2 2 -1 RT_NODE\n"
         "1 3 4 2 2 -1 RT_NODE\n\nEdges: (2):\n0 0 1 5.5 0.1 10 -1 -1 E_RT U\n" +
         edges;
}

TEST(Brite, HasCoordinatesLengthsAndBandwidths) {
  const std::string text = brite("1 1 0 6 0.2 -1.00 -1 -1 E_RT D");
  EXPECT_EQ(links(text), "0-1:1 1>0:1");
  EXPECT_EQ(links(text, {.cost = "length"}), "0-1:5.5 1>0:6");
  EXPECT_EQ(links(text, {.cost = "distance"}), "0-1:5 1>0:5");
  EXPECT_EQ(load(text).topology.link(0).capacity, 10);
  EXPECT_EQ(load(text).topology.link(1).capacity, std::nullopt);
}

TEST(Brite, RefusesAFileThatIsCutShort) {
  expect_refusals({
      {brite(""), "2 edges are declared, but the file has 1"},
      {brite("1 1 0"), "f:10: expected an edge"},
      {"Topology: ( 1 Nodes, 0 Edges )\nNodes: ( 1000000000 )\n0 1 1",
       "1000000000 nodes are declared"},
      {"Topology: ( 1 Nodes, 0 Edges )\nNodes: ( 1 )\n0 1 1", "expected 'Edges: ( N )'"},
  });
}

}  // namespace
}  // namespace menger::test
