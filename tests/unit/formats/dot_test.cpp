#include "reading.hpp"

namespace menger::test {
namespace {

TEST(Dot, ReadsEveryKindOfStatement) {
  expect_links({
      {"/* c */ GRAPH \"g\" { // d\n# e\n rankdir=LR; a -- b -- c [weight=2] }", "a-b:2 b-c:2"},
      {"graph { a:p1:n -- \"b\":\"p 2\"; a:p2 -- b:p3 }", "a-b:1 a-b:1"},
      {"digraph { a -> {b c} -> d; e, f -> a }", "a>b:1 a>c:1 b>d:1 c>d:1 e>a:1 f>a:1"},
      {"graph { subgraph s {a} subgraph s {{b}} -- c }", "a-c:1 b-c:1"},
      {"graph { edge [cost=2] a -- b { edge [cost=3] b -- c } c -- d [cost=4][x=y] d -- e }",
       "a-b:2 b-c:3 c-d:4 d-e:2"},
      {"graph\u00A0{ a\u00A0--\u00A0b\u00A0c }", "a-b:1"},
      {"strict graph { a -- b [cost=1] b -- a [cost=5] }", "a-b:5"},
      {"graph { a -- b [key=0] a -- b [key=1] b -- a [key=0] }", "a-b:1 a-b:1"},
      {"digraph { a -> b [dir=none] b -> c [dir=back] c -> d [dir=both] }", "a-b:1 c>b:1 c-d:1"},
      {"graph { 10.0.0.1--\"b\\\"\" + \"c\\\n\"; -1 -- \"node\" }", "10.0.0.1-b\"c:1 -1-node:1"},
      {R"(graph { a -- b -- c; node [label="\N"] c [label=<<b>C</b>>] a [label="R\n&amp; \N"] })",
       "R & a-b:1 b-c:1"},
  });
  const Topology placed = load("graph { a [pos=\"1.5,-2!\"] a -- b [id=x] }").topology;
  EXPECT_EQ(placed.position(0).value_or(Position{}).y, -2);
  EXPECT_EQ(placed.link_id(0), "x");
  EXPECT_EQ(links("digraph { a -> b [label=\"3\"] }", {.cost = "label"}), "a>b:3");
}

TEST(Dot, NamesTheFaultAndItsLine) {
  expect_refusals({
      {"graph {\na -> b }", "f:2: expected '--' in a graph, found '->'"},
      {"graph {\nleaf-1 -- b }", "f:2: a stray '-' at 'leaf'"},
      {"graph {\na -- b [weight=1,5] }", "f:2: expected '='; put a value with a comma in quotes"},
      {"graph {\na -- b\n[weight=-1] }", "f:3: cost -1 is negative"},
      {"graph {\na -- b [dir=up] }", "f:2: dir is 'up'"},
      {"graph {\na -- \"b }", "f:2: a quote opens here"},
      {"graph {\na -- \"\" }", "f:2: a node's name is empty"},
      {"graph {\na -- b", "found the end of the file"},
      {"graph { a }\ngraph { b }", "f:2: expected nothing after the graph"},
      {"graph {" + repeated("{", 100), "nested more than 64 deep"},
  });
}

TEST(Dot, RefusesToMultiplyOutWithoutBound) {
  std::string names;
  std::string defaults;
  for (int number = 0; number < 2000; ++number) {
    names += fmt::format("n{} ", number);
    defaults += fmt::format("k{}=1 ", number);
  }
  expect_refusals({
      {"graph { {" + names + "} -- {" + names + "} }", "expand to more than 1000000 values"},
      {"graph { node [" + defaults + "] " + names + "}", "expand to more than 1000000 values"},
      {"graph { node [label=\"\\N" + names + "\"] " + names + "}", "labels expand to more than"},
  });
}

}  // namespace
}  // namespace menger::test
