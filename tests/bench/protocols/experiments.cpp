// Runs one experiment in the simulator and prints CSV for report.py. A wrong answer ends it.

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "menger/graph/checker.hpp"
#include "menger/graph/error.hpp"
#include "menger/graph/generate.hpp"
#include "menger/graph/random.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/sim/simulate.hpp"

namespace menger {
namespace {

constexpr std::uint32_t graphs_per_cell = 30;
constexpr std::uint32_t sampled_targets = 30;
constexpr std::uint32_t sampled_pairs = 30;
constexpr std::uint32_t links_per_node = 3;
constexpr GenerateOptions random_costs{.costs = {1, 100}};

struct Variant {
  std::string_view name;
  ProtocolOptions options;
};

constexpr auto exact_variants = std::to_array<Variant>({
    {"classic-dfs", {.protocol = Protocol::classic_dfs}},
    {"dfs-neither", {.protocol = Protocol::dfs, .notices = false, .permanent_marks = false}},
    {"dfs-notices", {.protocol = Protocol::dfs, .permanent_marks = false}},
    {"dfs", {.protocol = Protocol::dfs}},
    {"bfs", {.protocol = Protocol::bfs}},
    {"forest", {.protocol = Protocol::forest}},
    {"cheapest", {.protocol = Protocol::cheapest}},
});

struct Totals {
  double runs = 0;
  double steps = 0;
  double messages = 0;
  double paths = 0;
  double cost = 0;

  void add(const Answer& answer) {
    runs += 1;
    steps += answer.stats.steps.value_or(0);
    messages += static_cast<double>(answer.stats.messages);
    paths += static_cast<double>(answer.paths.size());
    cost += static_cast<double>(answer.cost()) / cost_unit;
  }
};

/// Directed G(n,m), with names padded so that neighbours come in ascending order.
Topology paper_graph(std::uint32_t nodes, std::uint32_t arcs, std::uint64_t seed,
                     bool only_ascending) {
  const Topology drawn = generate_gnm(nodes, arcs, LinkDirection::one_way, {.seed = seed});
  TopologyBuilder builder;
  for (NodeIndex node = 0; node < nodes; ++node) builder.node(fmt::format("{:07}", node));
  for (const Link& link : drawn.links()) {
    if (!only_ascending || link.from < link.to) builder.add_link(link);
  }
  return std::move(builder).build();
}

Topology scale_free_graph(std::uint32_t nodes) {
  return generate_barabasi_albert(nodes, links_per_node, random_costs);
}

PathRequest pair_request(const Topology& topology, NodeIndex from, NodeIndex to) {
  return {.from = std::string(topology.name(from)), .to = {std::string(topology.name(to))}};
}

/// Distinct nodes, in a seeded order.
std::vector<NodeIndex> sample_nodes(const Topology& topology, std::uint32_t count) {
  if (count > topology.node_count()) throw Error(fmt::format("it takes {} nodes or more", count));
  std::vector<NodeIndex> nodes(topology.node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  Random random(2);  // not the seed that made the graph
  for (std::size_t i = 0; i < count; ++i) {
    std::swap(nodes[i], nodes[random.between(i, nodes.size() - 1)]);
  }
  nodes.resize(count);
  return nodes;
}

void check(const Topology& topology, const Task& task, const Answer& answer) {
  std::vector<std::string> faults = find_faults(topology, answer);
  const bool exact = task.options.protocol != Protocol::one_shot || task.request.complete;
  const bool enough = task.request.count != 0 && answer.paths.size() == task.request.count;
  if (exact && !enough && !answer.maximum) faults.emplace_back("it proves no maximum");
  if (faults.empty()) return;
  throw Error(fmt::format("{} from {} to {}: {}", name_of(task.options.protocol), answer.from,
                          answer.to, faults.front()));
}

Answer solve(const Topology& topology, const PathRequest& request, ProtocolOptions options,
             Mode mode) {
  options.mode = mode;
  const Task task{.request = request, .options = options};
  Answer answer = simulate(topology, task).answers.at(0);
  check(topology, task, answer);
  return answer;
}

void measure_paper_cell(std::uint32_t nodes, std::uint32_t arcs) {
  fmt::print("nodes,arcs,graph,variant,steps,messages\n");
  for (const bool ascending : {true, false}) {
    std::vector<Topology> graphs;
    for (std::uint32_t seed = 1; seed <= graphs_per_cell; ++seed) {
      graphs.push_back(paper_graph(nodes, arcs, seed, ascending));
    }
    for (const Variant& variant : exact_variants) {
      if (!ascending && variant.name != "bfs" && variant.name != "forest") continue;
      Totals totals;
      for (const Topology& graph : graphs) {
        totals.add(
            solve(graph, pair_request(graph, 0, nodes - 1), variant.options, Mode::lockstep));
      }
      fmt::print("{},{},{},{},{},{}\n", nodes, arcs, ascending ? "ascending" : "plain",
                 variant.name, totals.steps / totals.runs, totals.messages / totals.runs);
    }
  }
}

void compare_one_shot(std::string_view graph, const Topology& topology, Disjoint disjoint) {
  const std::string source(topology.name(sample_nodes(topology, 1).front()));
  const Task task{.request = {.from = source, .disjoint = disjoint, .to_all = true},
                  .options = {.protocol = Protocol::one_shot, .mode = Mode::lockstep}};
  const std::vector<Answer> answers = simulate(topology, task).answers;
  if (answers.size() < sampled_targets) throw Error("the source reaches too few targets");
  for (const Answer& answer : answers) check(topology, task, answer);

  Totals one_shot;
  Totals forest;
  Totals cheapest;
  for (std::size_t i = 0; i < sampled_targets; ++i) {
    const Answer& answer = answers[i * answers.size() / sampled_targets];
    PathRequest request{.from = source, .to = {answer.to}, .disjoint = disjoint};
    one_shot.add(answer);
    forest.add(solve(topology, request, {.protocol = Protocol::forest}, Mode::lockstep));
    request.count = static_cast<std::uint32_t>(answer.paths.size());
    if (request.count == 0) continue;
    cheapest.add(solve(topology, request, {.protocol = Protocol::cheapest}, Mode::lockstep));
  }
  // Every answer carries the messages of the whole run.
  fmt::print("{},{},{},{},{},{},{},{}\n", graph, name_of(disjoint), answers.front().stats.messages,
             forest.messages / forest.runs * static_cast<double>(answers.size()), one_shot.paths,
             forest.paths, one_shot.cost, cheapest.cost);
}

void measure_one_shot(std::uint32_t nodes) {
  fmt::print("graph,disjoint,messages,forest_messages,paths,most_paths,cost,least_cost\n");
  for (const Disjoint disjoint : {Disjoint::link, Disjoint::node}) {
    compare_one_shot("Barabási–Albert", scale_free_graph(nodes), disjoint);
    compare_one_shot("Waxman", generate_waxman(nodes, links_per_node, random_costs), disjoint);
  }
}

void measure_pairs(const Topology& topology, const Variant& variant, bool complete = false) {
  const std::vector<NodeIndex> ends = sample_nodes(topology, 2 * sampled_pairs);
  Totals lockstep;
  Totals async;
  for (std::size_t i = 0; i < ends.size(); i += 2) {
    PathRequest request = pair_request(topology, ends[i], ends[i + 1]);
    request.complete = complete;
    lockstep.add(solve(topology, request, variant.options, Mode::lockstep));
    async.add(solve(topology, request, variant.options, Mode::async));
  }
  const double runs = lockstep.runs;
  fmt::print("{},{},{},{},{},{}\n", variant.name, lockstep.steps / runs, lockstep.messages / runs,
             async.messages / runs, lockstep.paths / runs, lockstep.cost / runs);
}

void measure_survey(const Topology& topology, SurveyKind kind) {
  const std::string root(topology.name(sample_nodes(topology, 1).front()));
  const auto stats = [&](Mode mode) {
    const Task task{.request = {.from = root}, .options = {.mode = mode}, .survey = kind};
    const Survey survey = simulate(topology, task).survey.value();
    if (survey.nodes.size() != topology.node_count()) throw Error("a survey missed some nodes");
    return survey.stats;
  };
  const Stats lockstep = stats(Mode::lockstep);
  fmt::print("survey {},{},{},{},,\n", name_of(kind), lockstep.steps.value(), lockstep.messages,
             stats(Mode::async).messages);
}

void measure_cost(std::uint32_t nodes) {
  fmt::print("variant,steps,messages,async_messages,paths,cost\n");
  const Topology topology = scale_free_graph(nodes);
  for (const Variant& variant : exact_variants) measure_pairs(topology, variant);
  measure_pairs(topology, {"one-shot", {.protocol = Protocol::one_shot}});
  measure_pairs(topology, {"one-shot --complete", {.protocol = Protocol::one_shot}}, true);
  for (const SurveyKind kind :
       {SurveyKind::labels, SurveyKind::ranks, SurveyKind::tree, SurveyKind::distances}) {
    measure_survey(topology, kind);
  }
}

/// Not from getrusage, whose peak starts at that of the parent process.
std::uint64_t peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    std::uint64_t kibibytes = 0;
    if (word == "VmHWM:" && status >> kibibytes) return kibibytes * 1024;
  }
  throw Error("/proc/self/status has no VmHWM");
}

void measure_scale(std::uint32_t nodes, Mode mode) {
  const Topology topology = scale_free_graph(nodes);
  const std::vector<NodeIndex> ends = sample_nodes(topology, 2);
  const Task task{.request = pair_request(topology, ends[0], ends[1]),
                  .options = {.protocol = Protocol::forest, .mode = mode}};
  const std::clock_t start = std::clock();
  const Answer answer = simulate(topology, task).answers.at(0);
  const double cpu_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  check(topology, task, answer);
  fmt::print("messages,cpu_seconds,peak_bytes\n{},{},{}\n", answer.stats.messages, cpu_seconds,
             peak_resident_bytes());
}

void run(std::span<const std::string> words) {
  const auto is = [&](std::string_view name, std::size_t arguments) {
    return words.size() == arguments + 1 && words[0] == name;
  };
  const auto number = [&](std::size_t i) {
    return static_cast<std::uint32_t>(std::stoul(words[i]));
  };
  if (is("paper", 2)) return measure_paper_cell(number(1), number(2));
  if (is("one-shot", 1)) return measure_one_shot(number(1));
  if (is("cost", 1)) return measure_cost(number(1));
  for (const Mode mode : {Mode::async, Mode::lockstep}) {
    if (is("scale", 2) && words[2] == name_of(mode)) return measure_scale(number(1), mode);
  }
  throw Error("give paper NODES ARCS, one-shot NODES, cost NODES or scale NODES async|lockstep");
}

}  // namespace
}  // namespace menger

int main(int argc, char** argv) try {
  menger::run(std::vector<std::string>(argv + 1, argv + argc));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench-protocols: %s\n", error.what());
  return 1;
}
