#pragma once

// The ways in which an audit counts how many pairs have how many disjoint paths.

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "menger/graph/audit_report.hpp"
#include "menger/solvers/blocks.hpp"
#include "menger/solvers/maximum.hpp"

namespace menger {

struct CountedPair {
  NodeIndex from = 0;
  NodeIndex to = 0;
  std::uint32_t paths = 0;
};

struct Census {
  PairsByPaths pairs_by_paths;
  /// Pairs that are likely to have different cuts. One with the fewest paths is among them.
  std::vector<CountedPair> examples;

  void add(std::uint32_t paths, std::uint64_t pairs) {
    if (pairs > 0) pairs_by_paths[paths] += pairs;
  }
};

inline std::uint64_t pairs_among(std::uint64_t nodes) { return nodes * (nodes - 1) / 2; }

/// Runs maximum-flow searches, with a solver for each thread.
class Searcher {
 public:
  using Search = std::function<PathSet(PairQuery)>;

  /// `graph` and `stop` must outlive it. 0 threads means one per core.
  Searcher(const SolverGraph& graph, Disjoint disjoint, const Stop& stop, unsigned threads);

  const Topology& topology() const { return graph_.topology(); }
  /// On the caller's thread.
  PathSet search(const PairQuery& query) { return search(query, 0); }
  /// Calls `work` for every item below `count`, on all threads.
  void for_each(std::size_t count, const std::function<void(std::size_t, const Search&)>& work);

 private:
  PathSet search(PairQuery query, unsigned worker);

  const SolverGraph& graph_;
  Disjoint disjoint_;
  const Stop& stop_;
  std::vector<std::unique_ptr<MaximumSolver>> solvers_;
};

/// Throws Error, advising a sample, if that is more than max_audit_searches.
void check_search_count(std::uint64_t searches);

// These three count the pairs within each component, exactly.

/// Link-disjoint paths over two-way links, with fewer searches than nodes.
Census count_by_flow_tree(Searcher& searcher, const Blocks& blocks);
/// Node-disjoint paths over two-way links. It searches only between nodes that have three or more
/// links in one block.
Census count_by_blocks(Searcher& searcher, const Blocks& blocks);
/// One search for each ordered pair.
Census count_ordered_pairs(Searcher& searcher, const Blocks& blocks);

/// Draws from all pairs, with replacement. There must be a pair.
Census count_sample(Searcher& searcher, std::uint32_t size, std::uint64_t seed);

}  // namespace menger
