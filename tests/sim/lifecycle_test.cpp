#include <gtest/gtest.h>

#include "sim/harness.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

const Task s_to_t{{"s", {"t"}}};

TEST(Lifecycle, ManyRunsAtOnceAreAllRightEvenIfNodesMustRefuseSome) {
  for (const std::uint64_t seed : seeds(40)) {
    SCOPED_TRACE(replay(seed));
    Random random(seed);
    const Topology topology = random_graph(random);
    NetworkOptions options = random_network(random);
    if (seed % 2 == 0) options.max_runs = 16;
    Network network(topology, options);
    std::vector<Task> tasks;
    while (tasks.size() < 24) {
      const std::string from(topology.name(random.below(topology.node_count())));
      if (from == "t") continue;
      const auto variants = exact_variants({from, {"t"}});
      tasks.push_back(variants[random.below(variants.size())]);
      network.submit(tasks.back(), patience);
    }
    network.run();
    for (std::size_t i = 0; i < tasks.size(); ++i) {
      const Completion& completion = *network.completion(i);
      ASSERT_FALSE(completion.error) << completion.error->what();
      ASSERT_EQ(judge(topology, tasks[i], completion.answers.at(0)), "");
    }
    ASSERT_EQ(network.active_runs(), 0);
  }
}

TEST(Lifecycle, ALinkLostInMidRunLeadsToAnotherTry) {
  const Topology topology = graph("s-a a-t s-b b-t");
  Network network(topology, {.max_delay = Duration(1)});
  network.submit(s_to_t, patience);
  network.at(Duration(2), [&] { network.cut(*topology.find_link("a-t")); });
  network.run();
  EXPECT_EQ(judge(graph("s-a s-b b-t"), s_to_t, network.completion(0)->answers.at(0)), "");
  EXPECT_EQ(network.runtime(topology.node("s"))->counters().runs_started, 2);
  EXPECT_EQ(network.active_runs(), 0);
}

TEST(Lifecycle, TheDeadlineErrorNamesTheLastFailure) {
  const Topology topology = graph("s-a a-t");
  Network network(topology, {.max_runs = 0});
  network.submit(s_to_t, patience);
  network.run();
  const Error error = network.completion(0)->error.value();
  EXPECT_EQ(error.kind(), ErrorKind::timed_out);
  EXPECT_NE(std::string(error.what()).find("'a' refused"), std::string::npos) << error.what();
  EXPECT_EQ(network.now(), patience);
}

NodeRuntime lone_node(const std::string& name, const std::string& neighbour) {
  NodeRuntime node(name, 1);
  node.handle_link_up(0, {neighbour, "link"});
  return node;
}

Frame first_frame() {
  NodeRuntime source = lone_node("s", "a");
  source.submit(s_to_t, patience);
  source.advance({});
  return source.poll_transmit().value().frame;
}

TEST(Lifecycle, CancellingAbortsTheRunAtTheNeighbours) {
  NodeRuntime source = lone_node("s", "a");
  const QueryId query = source.submit(s_to_t, patience);
  source.advance({});
  source.cancel(query);
  EXPECT_EQ(source.poll_transmit().value().frame.kind, FrameKind::data);
  EXPECT_EQ(source.poll_transmit().value().frame.kind, FrameKind::abort);
  EXPECT_EQ(source.poll_completion().value().error.value().kind(), ErrorKind::cancelled);
  EXPECT_EQ(source.active_runs(), 0);
}

TEST(Lifecycle, AForsakenRunExpiresAndAStragglerCannotReviveIt) {
  NodeRuntime node = lone_node("a", "s");
  node.handle_frame(0, first_frame(), {});
  node.advance({});
  ASSERT_EQ(node.active_runs(), 1);
  node.advance(node.next_timeout().value());
  EXPECT_EQ(node.active_runs(), 0);
  node.handle_frame(0, first_frame(), patience);
  EXPECT_EQ(node.active_runs(), 0);
}

TEST(Lifecycle, AMessageThatBreaksTheProtocolAbortsOnlyItsRun) {
  NodeRuntime node = lone_node("a", "s");
  node.handle_frame(0, first_frame(), {});
  Frame wrong = first_frame();
  ++wrong.run.number;
  wrong.messages = {{.kind = MessageKind::confirm}};
  node.handle_frame(0, wrong, {});
  node.advance({});
  EXPECT_EQ(node.counters().runs_aborted, 1);
  EXPECT_EQ(node.active_runs(), 1);
}

TEST(Lifecycle, RefusesQueriesPastItsBoundAndForOtherSources) {
  NodeRuntime source = lone_node("s", "a");
  EXPECT_THROW(source.submit({{"a", {"t"}}}, patience), Error);
  EXPECT_THROW(source.submit({{"s", {"s"}}}, patience), Error);
  for (std::uint32_t i = 0; i < max_queries; ++i) source.submit(s_to_t, patience);
  EXPECT_THROW(source.submit(s_to_t, patience), Error);
}

}  // namespace
}  // namespace menger::test
