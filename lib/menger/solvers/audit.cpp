#include "menger/solvers/audit.hpp"

#include <algorithm>
#include <string>

#include "menger/graph/error.hpp"
#include "menger/solvers/census.hpp"

namespace menger {
namespace {

/// How many examples may turn out to repeat a cut before the list of the worst is left short.
constexpr std::size_t max_repeated_cuts = 2000;

void check_options(const AuditOptions& options) {
  if (options.disjoint == Disjoint::srlg) {
    throw Error("an audit counts link- or node-disjoint paths, and knows nothing of risk groups");
  }
  if (options.worst > max_worst_pairs) {
    throw Error("an audit shows at most " + std::to_string(max_worst_pairs) + " worst pairs");
  }
  if (options.sample > max_audit_searches) {
    throw Error("an audit samples at most " + std::to_string(max_audit_searches) + " pairs");
  }
}

void describe_structure(const Topology& topology, const Blocks& blocks, AuditReport& report) {
  for (const auto& component : blocks.components) {
    report.component_sizes.push_back(static_cast<std::uint32_t>(component.size()));
  }
  for (const auto& block : blocks.links) {
    if (block.size() != 1) continue;
    const Link& link = topology.link(block.front());
    report.bridges.push_back({std::string(topology.link_id(block.front())),
                              std::string(topology.name(link.from)),
                              std::string(topology.name(link.to))});
  }
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    if (way_to_another_block(topology, blocks, node) != nullptr) {
      report.cut_nodes.emplace_back(topology.name(node));
    }
  }
  std::ranges::sort(report.component_sizes, std::greater<>());
  std::ranges::sort(report.bridges, {}, &Bridge::id);
  std::ranges::sort(report.cut_nodes);
}

Census count_all_pairs(Searcher& searcher, const Blocks& blocks, const AuditReport& report) {
  Census census;
  if (report.ordered) {
    census = count_ordered_pairs(searcher, blocks);
  } else if (report.disjoint == Disjoint::link) {
    census = count_by_flow_tree(searcher, blocks);
  } else {
    census = count_by_blocks(searcher, blocks);
  }
  if (blocks.components.size() > 1) {
    std::uint64_t apart = report.pairs;
    for (const auto& [paths, pairs] : census.pairs_by_paths) apart -= pairs;
    census.add(0, apart);
    census.examples.push_back({blocks.components[0].front(), blocks.components[1].front(), 0});
  }
  return census;
}

bool is_same_cut(const Cut& left, const Cut& right) {
  return left.nodes == right.nodes &&
         std::ranges::equal(left.links, right.links, {}, &CutLink::id, &CutLink::id);
}

std::vector<Answer> find_worst(Searcher& searcher, std::vector<CountedPair> examples,
                               const AuditOptions& options) {
  std::ranges::stable_sort(examples, {}, &CountedPair::paths);
  std::vector<Answer> worst;
  std::size_t repeats = 0;
  for (const CountedPair& pair : examples) {
    if (worst.size() == options.worst || repeats == max_repeated_cuts) break;
    if (pair.paths == 0 && !worst.empty()) continue;  // all have the empty cut
    Answer answer =
        to_answer(searcher.topology(), options.disjoint, searcher.search({pair.from, pair.to}));
    const auto has_its_cut = [&](const Answer& shown) {
      return is_same_cut(shown.cut, answer.cut);
    };
    if (std::ranges::any_of(worst, has_its_cut)) {
      ++repeats;
    } else {
      worst.push_back(std::move(answer));
    }
  }
  return worst;
}

}  // namespace

AuditReport audit(const SolverGraph& graph, const AuditOptions& options, const Stop& stop,
                  unsigned threads) {
  check_options(options);
  stop.check();
  const Topology& topology = graph.topology();
  AuditReport report{.disjoint = options.disjoint,
                     .nodes = topology.node_count(),
                     .links = topology.link_count(),
                     .ordered = topology.directed()};
  report.pairs = pairs_among(report.nodes) * (report.ordered ? 2U : 1U);
  if (options.sample != 0 && options.sample < report.pairs) report.sample = options.sample;
  const Blocks blocks = find_blocks(topology);
  describe_structure(topology, blocks, report);

  Searcher searcher(graph, options.disjoint, stop, threads);
  Census census = report.sample ? count_sample(searcher, options.sample, options.seed)
                                : count_all_pairs(searcher, blocks, report);
  report.pairs_by_paths = std::move(census.pairs_by_paths);
  report.worst = find_worst(searcher, std::move(census.examples), options);
  return report;
}

}  // namespace menger
