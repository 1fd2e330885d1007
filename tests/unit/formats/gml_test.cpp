#include "reading.hpp"

namespace menger::test {
namespace {

std::string gml(const std::string& rest) {
  return "graph [ node [id 1] node [id 2]\n" + rest + "]";
}

TEST(Gml, ReadsWhatRealFilesHold) {
  const std::string text = R"(# made by hand
Creator "x [y]" Version 2
graph [ comment "a ] b
c"
  edge [ source 1 target 2 weight 2.5 id "e" graphics [ Line [ point [ x 1 ] point [ x 2 ] ] ] ]
  edge[source 2 target 1 weight 1e1 srlg "a" srlg "b" key 0 key 1]
  node [ id 1 label " C&N &amp; Z&uuml;rich &#x4EAC;&#128512; " Longitude 8.5 Latitude 47 ]
  node [ id 2 label "[x]" graphics [ x -3 y 4 ] ]
])";
  const std::string name = "C&N & Z\u00FCrich \u4EAC\U0001F600";
  EXPECT_EQ(links(text), name + "-[x]:2.5 [x]-" + name + ":10");
  EXPECT_EQ(links(text, {.names = Names::id}), "1-2:2.5 2-1:10");
  const auto [topology, reading, flow, traffic] = load(text);
  EXPECT_EQ(reading.format, FileFormat::gml);
  EXPECT_EQ(reading.ignored_link_attributes, (std::vector<std::string>{"graphics", "key"}));
  EXPECT_EQ(topology.link_id(0), "e");
  EXPECT_EQ(topology.risk_groups(1).size(), 2);
  EXPECT_TRUE(topology.position(0).value_or(Position{}).geographic);
  EXPECT_EQ(topology.position(1).value_or(Position{}).x, -3);
  EXPECT_EQ(links(gml("edge [source 1 target 2 \u00A0weight\u00A03\u00A0]")), "1-2:3");
  EXPECT_EQ(links(gml("edge [source 1 target 2] directed 1")), "1>2:1");
}

TEST(Gml, NamesTheFaultAndItsLine) {
  expect_refusals({
      {gml("edge [source 1 target 3]"), "f:2: unknown node '3'"},
      {gml("edge [source 1]"), "f:2: this edge has no target"},
      {gml("edge [source 1 source 2 target 2]"), "f:2: 'source' is given twice"},
      {gml("edge [source 1 target 2 weight 1 weight 2]"), "f:2: cost '(several values)'"},
      {gml("edge [source 1 target 2 weight 1,5]"), "f:2: cost '1,5' is not a number"},
      {gml("edge [source 1 target 2 weight 1 500 x 1]"), "f:2: expected a key, found '500'"},
      {gml("node [label \"a\"]"), "f:2: this node has no id"},
      {gml("node [id 3 label \"a]"), "f:2: a quote opens here"},
      {gml("node [id]"), "f:2: 'id' has no value"},
      {gml("node [id 3"), "f:1: a '[' opens here and never closes"},
      {gml("]"), "f:2: this ']' closes nothing"},
      {gml("] graph ["), "f:2: a second graph"},
      {gml(repeated("a [", 100)), "f:2: lists are nested more than 64 deep"},
  });
}

}  // namespace
}  // namespace menger::test
