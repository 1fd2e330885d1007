// Node-link JSON and containerlab.

#include "reading.hpp"

namespace menger::test {
namespace {

TEST(NodeLink, ReadsEachDialect) {
  expect_links({
      {R"({"directed":true,"nodes":[{"id":7,"name":"a"},{"id":0,"name":"b"}],
           "edges":[{"source":7,"target":0,"weight":0.1,"more":{"x":[1]}}]})",
       "a>b:0.1"},
      {R"({"nodes":[{"id":[0,1]},{"id":[1,1]}],"links":[{"source":[0,1],"target":[1,1]}]})",
       "0,1-1,1:1"},
      {R"({"nodes":[{"name":"a"},{"name":"a"},{"name":"0"}],"links":[{"source":0,"target":2}]})",
       "a#0-0:1"},
      {R"({"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]})", "b-a:1"},
      {R"({"nodes":[{"id":1},{"id":0}],"links":[{"source":1,"target":0}]})", "1-0:1"},
      {R"({"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":"b","target":"a"}]})", "b-a:1"},
      {R"({"nodes":["1","0"],"links":[{"from":"1","to":"0","cost":2,"directed":true}]})", "1>0:2"},
  });
}

TEST(NodeLink, MergesMirrorImagesUnlessItIsAMultigraph) {
  const std::string both = R"("links":[{"source":"a","target":"b"},{"source":"b","target":"a"}]})";
  EXPECT_EQ(links(R"({"multigraph":false,)" + both), "a-b:1");
  EXPECT_EQ(links(R"({"multigraph":true,)" + both), "a-b:1 b-a:1");
}

TEST(NodeLink, TakesPosForDegreesOnlyBesideTopohubsDistances) {
  const auto with = [](const std::string& key) {
    return R"({"nodes":[{"id":0,"pos":[0,0]},{"id":1,"pos":[0,90]}],
               "edges":[{"source":0,"target":1,")" +
           key + R"(":1}]})";
  };
  EXPECT_EQ(links(with("dist"), {.cost = "distance"}), "0-1:10007.557221");
  EXPECT_EQ(links(with("other"), {.cost = "distance"}), "0-1:90");
}

TEST(NodeLink, NamesTheFaultAndItsLine) {
  expect_refusals({
      {"{\"links\":[\n{\"source\":1,\"target\":2,\n\"cost\":-1\n}]}", "f:3: cost -1 is negative"},
      {"{\"links\":[\n{\"source\":1}]}", "f:2: a link needs a 'source' and a 'target'"},
      {"{\"links\":[],\n\"edges\":[]}", "f:2: give 'links' or 'edges', not both"},
      {"{\"links\":[],\n\"links\":[]}", "f:2: key 'links' is repeated"},
      {"{\"links\":[\n{\"source\":1,}]}", "f:2: not valid JSON"},
      {"{\"links\":[]}\n{}", "f:2: not valid JSON"},
      {R"({"nodes":[{"id":1},{"id":2}],"links":[{"source":0,"target":1}]})", "unknown node '0'"},
      {R"({"elements":[]})", "expected node-link JSON"},
      {"[1]", "expected node-link JSON"},
      {R"({"links":)" + repeated("[", 100), "nested more than 64 deep"},
  });
}

const std::string lab_nodes = "name: x\ntopology:\n  nodes: {a: , no: {kind: bridge}}\n  links:\n";

TEST(Containerlab, KeepsParallelLinksAndLeavesOutThoseThatLeave) {
  const std::string text = lab_nodes + R"(  - endpoints: ["a:e1", "no:e1"]
  - type: veth
    endpoints: [{node: no, interface: e2}, {node: a, interface: e2}]
    vars: {cost: 3}
  - endpoints: ["a:e3", "host:a3"]
  - {type: dummy, endpoint: {node: a, interface: e4}}
)";
  EXPECT_EQ(links(text), "a-no:1 no-a:3");
  const auto [topology, reading, flow, traffic] = load(text);
  EXPECT_EQ(reading.format, FileFormat::containerlab);
  EXPECT_EQ(topology.link_id(1), "no:e2--a:e2");
  EXPECT_EQ(reading.notes.at(1), "Links that lead out of the lab, and are left out: 2.");
}

TEST(Containerlab, NamesTheFaultAndItsLine) {
  expect_refusals({
      {lab_nodes + "  - endpoints: ['a:e1', 'b:e1']", "f:5: unknown node 'b'"},
      {lab_nodes + "  - endpoints: ['a:e1']", "f:5: a link has 2 endpoints, not 1"},
      {lab_nodes + "  - endpoints: [a, no]", "f:5: expected node:interface, found 'a'"},
  });
}

}  // namespace
}  // namespace menger::test
