#include "menger/graph/checker.hpp"

#include <gtest/gtest.h>

#include <functional>

#include "support/notation.hpp"

namespace menger::test {
namespace {

/// The first fault of a right answer after `change`.
std::string fault_after(const std::function<void(Answer&)>& change) {
  const Topology topology = graph("s-m s-a a-m m-t m-b b-t t>s");
  Answer answer{.from = "s", .to = "t", .maximum = true};
  answer.paths = {{{"s", "m", "t"}, {"s-m", "m-t"}, 2 * cost_unit},
                  {{"s", "a", "m", "b", "t"}, {"s-a", "a-m", "m-b", "b-t"}, 4 * cost_unit}};
  answer.cut.links = {{"s-m", "s", "m"}, {"a-m", "a", "m"}};
  change(answer);
  const auto faults = find_faults(topology, answer);
  return faults.empty() ? "" : faults.front();
}

TEST(Checker, AcceptsRightAnswers) {
  EXPECT_EQ(fault_after([](Answer&) {}), "");
  EXPECT_EQ(fault_after([](Answer& answer) {
              answer.disjoint = Disjoint::node;
              answer.paths.pop_back();
              answer.cut = {.nodes = {"m"}};
            }),
            "");
}

TEST(Checker, FindsFaultyPaths) {
  EXPECT_EQ(fault_after([](Answer& a) { a.paths[1] = a.paths[0]; }),
            "paths 1 and 2 share link 's-m'");
  EXPECT_EQ(fault_after([](Answer& a) { a.disjoint = Disjoint::node; }),
            "paths 1 and 2 share node 'm'");
  EXPECT_EQ(fault_after([](Answer& a) { a.paths[0].cost = 0; }), "path 1 costs 2, not 0");
  EXPECT_EQ(fault_after([](Answer& a) { std::swap(a.paths[0], a.paths[1]); }),
            "path 2 is cheaper than the one before it");
  EXPECT_EQ(fault_after([](Answer& a) {
              a.paths[0] = {{"s", "t"}, {"t-s"}};
            }),
            "link 't-s' does not lead from 's' to 't'");
  EXPECT_EQ(fault_after([](Answer& a) {
              a.paths[0] = {{"s", "m"}, {"s-m"}};
            }),
            "path 1 does not run from 's' to 't'");
  EXPECT_EQ(fault_after([](Answer& a) { a.paths[0] = {}; }), "path 1 has 0 nodes but 0 links");
  EXPECT_EQ(fault_after([](Answer& a) { a.paths[1].nodes[3] = "a"; }), "path 2 visits 'a' twice");
  EXPECT_EQ(fault_after([](Answer& a) { a.paths[0].links[0] = "x"; }),
            "link 'x' is not in the topology");
}

TEST(Checker, FindsFaultyCuts) {
  EXPECT_EQ(fault_after([](Answer& a) { a.paths.pop_back(); }),
            "a cut of size 2 cannot prove 1 paths a maximum");
  EXPECT_EQ(fault_after([](Answer& a) {
              a.cut.links[1] = {"b-t", "b", "t"};
            }),
            "without the cut, 's' still reaches 't'");
  EXPECT_EQ(fault_after([](Answer& a) {
              a.paths.pop_back();
              a.cut = {.nodes = {"m"}};
            }),
            "node 'm' is in the cut, but the paths may share nodes");
  EXPECT_EQ(fault_after([](Answer& a) {
              a.disjoint = Disjoint::node;
              a.paths.pop_back();
              a.cut = {.nodes = {"t"}};
            }),
            "the cut holds 't', an end of the paths");
}

}  // namespace
}  // namespace menger::test
