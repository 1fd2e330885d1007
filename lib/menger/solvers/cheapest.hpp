#pragma once

// The most disjoint paths, or a given number, at the least total cost, with a minimum cut: the
// successive shortest paths of Suurballe and Bhandari. Each is found by Dijkstra's algorithm from
// both ends, on costs that potentials keep from being negative. O(fm log n) for f paths at worst.
// Potentials start from the landmarks' bounds, if any, and change only where a search has been.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "menger/solvers/residual.hpp"
#include "menger/solvers/solver_graph.hpp"

namespace menger {

/// Holds scratch space in the size of the graph: keep one per thread and reuse it.
class CheapestSolver {
 public:
  CheapestSolver(const SolverGraph& graph, Disjoint disjoint);

  /// Throws Error if costs add up to more than max_total_cost.
  PathSet solve(const PairQuery& query);

 private:
  using Vertex = ArcGraph::Vertex;
  using Arc = ArcGraph::Arc;
  template <typename Search>
  friend PathSet augment_to_the_end(Residual&, Search&, const PairQuery&, std::size_t);

  /// The potential is valid if the stamp is of this query; the rest, if it is of this search.
  struct Label {
    std::array<Cost, 2> distance;
    Cost potential;
    std::array<Arc, 2> parent;
    std::uint64_t stamp = 0;
  };

  struct Frontier {
    std::vector<std::pair<Cost, Vertex>> heap;
    /// Vertices at `radius`. Most arcs near earlier paths cost nothing, and these skip the heap.
    std::vector<Vertex> level;
    Cost radius = 0;
    std::vector<Vertex> settled;
    std::size_t work = 0;
  };

  std::optional<Side> augment();
  bool has_reached(Side side, Vertex vertex) const {
    return labels_[vertex].stamp == stamp_ && labels_[vertex].distance[side] != infinite_cost;
  }
  Label& label(Vertex vertex);
  bool refill(Side side);
  template <Side side>
  void settle_next();
  void update_potentials(Side resting);

  const ArcGraph& graph_;
  const Landmarks* landmarks_;
  Residual residual_;
  std::vector<Label> labels_;
  std::uint64_t stamp_ = 0;
  std::uint64_t query_stamp_ = 0;  // that of the query's first search
  std::array<Frontier, 2> frontiers_;
  Cost best_ = infinite_cost;
  Vertex meeting_ = 0;
};

}  // namespace menger
