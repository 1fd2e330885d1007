#include "menger/solvers/cheapest.hpp"

#include "menger/solvers/augment.hpp"

namespace menger {

CheapestSolver::CheapestSolver(const SolverGraph& graph, Disjoint disjoint)
    : graph_(graph.arcs(disjoint)),
      landmarks_(graph.landmarks()),
      residual_(graph_),
      labels_(graph_.vertex_count()) {}

PathSet CheapestSolver::solve(const PairQuery& query) {
  residual_.start(query);
  query_stamp_ = stamp_ + 1;
  return augment_to_the_end(residual_, *this, query, 0);
}

inline CheapestSolver::Label& CheapestSolver::label(Vertex vertex) {
  Label& label = labels_[vertex];
  if (label.stamp == stamp_) return label;
  if (label.stamp < query_stamp_) {
    label.potential = 0;
    if (landmarks_ != nullptr) {
      // The mean of the two bounds suits both sides. Rounding down keeps reduced costs at 0 or
      // more.
      const NodeIndex node = graph_.node(vertex);
      label.potential = (landmarks_->bound(node, graph_.node(residual_.root(forward))) -
                         landmarks_->bound(node, graph_.node(residual_.root(backward)))) >>
                        1;
    }
  }
  label.stamp = stamp_;
  label.distance = {infinite_cost, infinite_cost};
  return label;
}

std::optional<Side> CheapestSolver::augment() {
  ++stamp_;
  best_ = infinite_cost;
  for (const Side side : {forward, backward}) {
    Frontier& frontier = frontiers_[side];
    frontier.heap.clear();
    frontier.settled.clear();
    frontier.level.assign(1, residual_.root(side));
    frontier.radius = 0;
    frontier.work = 0;
    label(residual_.root(side)).distance[side] = 0;
  }
  const auto work_after_next = [this](Side side) {
    const Vertex vertex = frontiers_[side].level.back();
    return frontiers_[side].work + graph_.end(vertex) - graph_.begin(vertex);
  };
  Side side = forward;
  while (frontiers_[forward].radius + frontiers_[backward].radius < best_) {
    side = work_after_next(forward) <= work_after_next(backward) ? forward : backward;
    frontiers_[side].work = work_after_next(side);
    if (side == forward) {
      settle_next<forward>();
    } else {
      settle_next<backward>();
    }
    if (refill(side)) continue;
    if (best_ == infinite_cost) return side;
    frontiers_[side].radius = best_;
  }
  update_potentials(opposite(side));
  residual_.augment(meeting_, [this](Side tree, Vertex at) { return labels_[at].parent[tree]; });
  return std::nullopt;
}

/// Makes sure that the side has a next vertex, or returns false.
bool CheapestSolver::refill(Side side) {
  Frontier& frontier = frontiers_[side];
  while (frontier.level.empty()) {
    if (frontier.heap.empty()) return false;
    std::ranges::pop_heap(frontier.heap, std::greater{}, &std::pair<Cost, Vertex>::first);
    const auto [distance, vertex] = frontier.heap.back();
    frontier.heap.pop_back();
    if (distance != labels_[vertex].distance[side]) continue;
    if (distance > max_total_cost) throw_cost_overflow();
    frontier.radius = distance;
    frontier.level.push_back(vertex);
  }
  return true;
}

template <Side side>
void CheapestSolver::settle_next() {
  Frontier& frontier = frontiers_[side];
  const Vertex vertex = frontier.level.back();
  frontier.level.pop_back();
  frontier.settled.push_back(vertex);
  constexpr Cost sign = side == forward ? 1 : -1;
  const Cost base = frontier.radius + sign * labels_[vertex].potential;
  const Cost other_radius = frontiers_[opposite(side)].radius;
  for (Arc arc = graph_.begin(vertex), end = graph_.end(vertex); arc != end; ++arc) {
    if (!residual_.is_open(side, arc)) continue;
    const Vertex next = graph_.head(arc);
    Label& far = label(next);
    const Cost distance = base + residual_.cost(side, arc) - sign * far.potential;
    if (distance >= far.distance[side]) continue;
    far.distance[side] = distance;
    far.parent[side] = arc;
    if (far.distance[opposite(side)] != infinite_cost &&
        far.distance[opposite(side)] < best_ - distance) {
      best_ = distance + far.distance[opposite(side)];
      meeting_ = next;
    }
    if (distance >= best_ - other_radius) continue;  // the search ends before it gets there
    if (distance == frontier.radius) {
      frontier.level.push_back(next);
    } else {
      frontier.heap.emplace_back(distance, next);
      std::ranges::push_heap(frontier.heap, std::greater{}, &std::pair<Cost, Vertex>::first);
    }
  }
}

// With radii that add up to the path's length, this makes the path's arcs cost nothing and leaves
// no arc below nothing. Vertices beyond both radii keep their potentials.
// Only the side that rested in the last turn is sure to have settled all within its radius.
void CheapestSolver::update_potentials(Side resting) {
  const Cost resting_radius = std::min(frontiers_[resting].radius, best_);
  for (const Side side : {forward, backward}) {
    const Cost radius = side == resting ? resting_radius : best_ - resting_radius;
    for (const Vertex vertex : frontiers_[side].settled) {
      const Cost gap = std::max<Cost>(radius - labels_[vertex].distance[side], 0);
      labels_[vertex].potential += side == forward ? -gap : gap;
    }
  }
}

}  // namespace menger
