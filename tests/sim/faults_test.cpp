#include "menger/sim/faults.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "menger/graph/topology_builder.hpp"
#include "sim/harness.hpp"
#include "support/notation.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

/// Each link as it is at some moment, if it works.
using Working = std::vector<std::optional<Link>>;

Working working_links(const Network& network, const Topology& topology) {
  Working working(topology.link_count());
  for (LinkIndex link = 0; link < working.size(); ++link) {
    if (network.is_working(link)) working[link] = network.facts(link);
  }
  return working;
}

Topology only(const Working& working, const Topology& topology) {
  TopologyBuilder builder;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) builder.node(topology.name(node));
  for (LinkIndex link = 0; link < working.size(); ++link) {
    if (working[link]) builder.add_link(*working[link], topology.link_id(link));
  }
  return std::move(builder).build();
}

void plan_cost_changes(Network& network, const Topology& topology, Duration window,
                       Random& random) {
  for (int i = 0; i < 4 && topology.link_count() > 0; ++i) {
    const LinkIndex link = random.below(topology.link_count());
    if (topology.link(link).one_way) continue;
    const NodeIndex end = random.chance(0.5) ? topology.link(link).from : topology.link(link).to;
    const Cost cost = random.below<Cost>(4 << random.below(9)) * cost_unit / 4;
    network.at(Duration(random.below(2 * window.count())),
               [&network, link, end, cost] { network.set_cost(link, end, cost); });
  }
}

Task random_task(const Topology& topology, Random& random) {
  PathRequest request{"s",
                      {"t"},
                      random.chance(0.5) ? Disjoint::link : Disjoint::node,
                      random.chance(0.2) ? 2U : 0};
  const ProtocolOptions one_shot{Protocol::one_shot,
                                 random.chance(0.8) ? Mode::async : Mode::lockstep};
  if (random.chance(0.1)) {
    const auto kind = static_cast<SurveyKind>(random.below(names_of(SurveyKind{}).size()));
    if (kind != SurveyKind::tree || !topology.directed()) return {{"s"}, one_shot, kind};
  }
  if (random.chance(0.1)) {
    request.to.clear();
    request.to_all = true;
    request.complete = random.chance(0.5);
    return {request, one_shot};
  }
  const auto variants = exact_variants(request);
  return variants[random.below(variants.size())];
}

bool is_right(const Topology& topology, const Task& task, const Completion& completion) {
  if (task.survey) return judge(topology, completion.survey.value()).empty();
  return (task.request.to_all || completion.answers.size() == 1) &&
         std::ranges::all_of(completion.answers, [&](const Answer& answer) {
           return judge(topology, task, answer).empty();
         });
}

struct Tally {
  std::uint64_t answered = 0;
  std::uint64_t retried = 0;
  std::uint64_t source_stopped = 0;
};

void run_schedule(std::uint64_t seed, Tally& tally) {
  Random random(seed);
  // Variants go by the seed itself, so that the schedules which tests name stay as they are.
  const bool is_uneven = seed % 3 == 0;
  const Topology topology = random_graph(random, 10, is_uneven ? Costs::uneven : Costs::even);
  const Task task = random_task(topology, random);
  SCOPED_TRACE(replay(seed) + describe(task) + " " + notation(topology));
  NetworkOptions options = random_network(random);
  options.max_detection = Duration(1 << random.below(9));
  if (seed % 5 < 2) options.max_hold_out = Duration(8 << random.below(8));
  Network network(topology, options);
  const Duration window(4 << random.below(9));
  plan_faults(
      network, topology,
      {.seed = random.below(UINT32_MAX), .count = random.between(1U, 5U), .window = window});
  if (is_uneven) plan_cost_changes(network, topology, window, random);

  // Asking late lets links be down at first and return in mid-run.
  std::vector<Working> history;
  std::optional<std::size_t> query;
  network.at(Duration(random.below(window.count())), [&] {
    if (network.runtime(topology.node("s")) == nullptr) return;
    history.push_back(working_links(network, topology));
    query = network.submit(task, patience);
    history.push_back(working_links(network, topology));  // a hold-out may have ended just then
  });
  network.on_change = [&] {
    if (query && !network.completion(*query)) history.push_back(working_links(network, topology));
  };
  network.run();
  ASSERT_EQ(network.active_runs(), 0);

  if (!query || network.completion(*query)->error) {
    // The faults end long before the deadline, so only the loss of the source excuses an error.
    if (query) {
      ASSERT_STREQ(network.completion(*query)->error->what(), "the source stopped");
    }
    ++tally.source_stopped;
    return;
  }
  const Completion& completion = *network.completion(*query);
  ASSERT_TRUE(std::any_of(history.rbegin(), history.rend(), [&](const Working& working) {
    return is_right(only(working, topology), task, completion);
  }));
  ++tally.answered;
  if (!completion.answers.empty() && !completion.answers[0].run.ends_with("/1")) ++tally.retried;
}

// In this schedule a late offer reaches a node between a walk and its trail.
TEST(Faults, AStragglerDoesNotDisturbTheReadOut) {
  Tally tally;
  run_schedule(88009, tally);
  EXPECT_EQ(tally.answered, 1);
}

TEST(Faults, ALinkWhoseHoldOutEndsAsTheQueryBeginsCanBeUsed) {
  Tally tally;
  run_schedule(49821, tally);
  EXPECT_EQ(tally.answered, 1);
}

TEST(Faults, EveryAnswerWasRightAtSomeMomentAndNoStateRemains) {
  Tally tally;
  const auto all = seeds(5000);
  for (const std::uint64_t seed : all) ASSERT_NO_FATAL_FAILURE(run_schedule(seed, tally));
  std::printf("%zu schedules: %lu answered, %lu of them after a retry; %lu lost their source\n",
              all.size(), tally.answered, tally.retried, tally.source_stopped);
  EXPECT_GE(tally.retried, all.size() / 10) << "too few faults strike in mid-run";
}

}  // namespace
}  // namespace menger::test
