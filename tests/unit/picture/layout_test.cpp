#include "menger/picture/layout.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "menger/engine/engine.hpp"
#include "menger/graph/error.hpp"
#include "menger/graph/generate.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/picture/pictures.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

std::string no_graphviz(const std::string&, const std::string&) {
  throw Error("Graphviz was asked");
}

bool overlap(const Box& one, const Box& other) {
  return one.low.x < other.high.x && other.low.x < one.high.x && one.low.y < other.high.y &&
         other.low.y < one.high.y;
}

/// Cities in a few crowded regions, some on the very same spot.
Topology clustered_backbone(std::uint64_t seed, std::uint32_t nodes) {
  Random random(seed);
  TopologyBuilder builder;
  for (NodeIndex node = 0; node < nodes; ++node) {
    builder.node(fmt::format("{}{}", std::string(random.between(3, 10), 'n'), node));
    const auto degrees = [&] { return static_cast<double>(random.below(16)); };
    builder.set_position(node, {40.0 * (node % 3) + degrees(), 35 + degrees(), true});
  }
  const Topology shape = generate_barabasi_albert(nodes, 2, {.seed = seed});
  for (const Link& link : shape.links()) builder.add_link(link);
  return std::move(builder).build();
}

TEST(Layout, LabelsEveryNodeOfABackboneAndCoversNone) {
  for (const std::uint64_t seed : seeds(2)) {
    const Engine engine(clustered_backbone(seed, 200));
    const Topology& topology = engine.topology();
    const auto answers =
        engine.find({std::string(topology.name(0)), {std::string(topology.name(1))}});
    const Layout layout = lay_out(topology, picture_of(topology, answers), no_graphviz);
    ASSERT_EQ(layout.labels.size(), 200) << replay(seed);
    std::vector<Box> boxes;
    for (const Point node : layout.nodes) boxes.push_back(Box{node, node}.grown(node_radius));
    for (const Label& label : layout.labels) boxes.push_back(label.box);
    for (std::size_t one = 0; one < boxes.size(); ++one) {
      for (std::size_t other = 0; other < one; ++other)
        ASSERT_FALSE(overlap(boxes[one], boxes[other])) << replay(seed) << one << ' ' << other;
    }
  }
}

TEST(Layout, HasNorthAtTheTopAndKeepsThePacificWhole) {
  TopologyBuilder builder;
  builder.set_position(builder.node("Tokyo"), {139.7, 35.7, true});
  builder.set_position(builder.node("Honolulu"), {-157.9, 21.3, true});
  builder.set_position(builder.node("Seattle"), {-122.3, 47.6, true});
  const std::vector<Point> places = place_nodes(std::move(builder).build(), no_graphviz);
  EXPECT_LT(places[0].x, places[1].x);
  EXPECT_LT(places[1].x, places[2].x);
  EXPECT_LT(places[2].y, places[0].y);
  EXPECT_LT(places[0].y, places[1].y);
}

TEST(Layout, BendsParallelLinksApart) {
  TopologyBuilder builder;
  builder.set_position(builder.node("a"), {0, 0});
  builder.set_position(builder.node("b"), {1, 0});
  for (const Link& link : {Link{0, 1}, Link{1, 0}, Link{0, 1}}) builder.add_link(link);
  const Layout layout = lay_out(std::move(builder).build(), {}, no_graphviz);
  for (std::size_t link = 0; link < 3; ++link)
    EXPECT_GT((layout.links[link].at(0.5) - layout.links[(link + 1) % 3].at(0.5)).length(), 10);
  EXPECT_EQ(layout.links[1].from.x, layout.nodes[1].x);
}

}  // namespace
}  // namespace menger::test
