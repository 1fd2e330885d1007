#include "menger/flow/flows/physarum_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "menger/flow/flows/heaviest_forest.hpp"

namespace menger::network_flow {
namespace {

// Conductivities, as shares of an edge's width.
constexpr double least_share = 1e-9;
constexpr double dead_share = 1e-4;
constexpr double revived_share = 1e-2;

/// Analysing a new pattern pays once one edge in this many has died.
constexpr std::size_t rebuild_divisor = 3;

}  // namespace

PhysarumIteration::PhysarumIteration(const Network& network, std::vector<double> lengths,
                                     std::vector<double> reverse_lengths)
    : network_(network),
      lengths_(std::move(lengths)),
      reverse_lengths_(std::move(reverse_lengths)),
      fluxes_(network.edges.size()),
      pressures_(network.node_count()) {
  if (reverse_lengths_.empty()) reverse_lengths_ = lengths_;
  for (const Amount supply : network.supplies) {
    supplies_.push_back(static_cast<double>(supply));
    inflow_ += std::max(supplies_.back(), 0.0);
  }
  for (const Edge& edge : network.edges) {
    ends_.push_back({edge.from, edge.to});
    is_two_way_.push_back(edge.two_way ? 1 : 0);
    widths_.push_back(std::min(static_cast<double>(edge.capacity), inflow_));
  }
  conductivities_ = widths_;
}

/// The fall of pressure for each unit of length, in a direction that the edge allows.
inline double PhysarumIteration::gradient(std::size_t edge) const {
  const double forward = drop(edge) / lengths_[edge];
  return std::max(forward, is_two_way_[edge] != 0 ? -drop(edge) / reverse_lengths_[edge] : 0);
}

/// max(|Q|, D), since a full edge under great pressure is thin, but not dead.
inline double PhysarumIteration::activity(std::size_t edge, double gradient) const {
  return conductivities_[edge] * std::max(gradient, 1.0);
}

void PhysarumIteration::choose_active_edges() {
  active_.clear();
  withered_.clear();
  UnionFind trees(network_.node_count());
  for (std::uint32_t edge = 0; edge < widths_.size(); ++edge) {
    if (activity(edge, gradient(edge)) > dead_share * widths_[edge]) {
      active_.push_back(edge);
      trees.link(trees.find(ends_[edge].from), trees.find(ends_[edge].to));
    } else {
      withered_.push_back(edge);
    }
  }
  // A node that lost all its edges would have no pressure by which to revive them.
  std::vector<std::uint32_t> connectors =
      join_trees(network_.edges, conductivities_, std::move(trees));
  std::ranges::sort(connectors);
  std::erase_if(withered_,
                [&](std::uint32_t edge) { return std::ranges::binary_search(connectors, edge); });
  active_.insert(active_.end(), connectors.begin(), connectors.end());
  dead_connectors_ = connectors.size();

  std::vector<LaplacianSolver::Edge> ends;
  ends.reserve(active_.size());
  for (const std::uint32_t edge : active_) ends.push_back(ends_[edge]);
  const auto ground = std::ranges::min_element(supplies_) - supplies_.begin();
  solver_.emplace(network_.node_count(), ends, static_cast<NodeIndex>(ground));
}

bool PhysarumIteration::step() {
  if (!solver_) choose_active_edges();
  conductances_.clear();
  for (const std::uint32_t edge : active_) {
    conductances_.push_back(conductivities_[edge] / length(edge));
  }
  std::vector<double> next = pressures_;
  if (!solver_ || !solver_->solve(conductances_, supplies_, next)) return false;
  if (!std::ranges::all_of(next, [](double pressure) { return std::abs(pressure) < 1e30; })) {
    return false;
  }
  pressures_ = std::move(next);
  adapt();
  return true;
}

void PhysarumIteration::adapt() {
  totals_ = {.dual_bound =
                 std::inner_product(supplies_.begin(), supplies_.end(), pressures_.begin(), 0.0)};
  std::size_t dead = 0;
  for (std::size_t place = 0; place < active_.size(); ++place) {
    const std::uint32_t edge = active_[place];
    const double slope = gradient(edge);
    fluxes_[edge] = conductances_[place] * drop(edge);
    measure(edge, slope);
    grow(edge, slope);
    if (activity(edge, slope) <= dead_share * widths_[edge]) ++dead;
  }
  bool revived = false;
  for (const std::uint32_t edge : withered_) {
    const double slope = gradient(edge);
    fluxes_[edge] = 0;
    grow(edge, slope);
    if (slope <= 1) continue;
    measure(edge, slope);
    revived = revived || activity(edge, slope) > revived_share * widths_[edge];
  }
  if (revived || dead > dead_connectors_ + active_.size() / rebuild_divisor) solver_.reset();
}

inline void PhysarumIteration::measure(std::size_t edge, double gradient) {
  const double flux = fluxes_[edge];
  const double width = widths_[edge];
  const double size = std::abs(flux);
  const double allowed = std::abs(std::clamp(flux, is_two_way_[edge] != 0 ? -width : 0, width));
  const double length = this->length(edge);
  const double gain = (gradient - 1) * length;  // of each unit of flux, at these pressures
  totals_.violation += size - allowed;
  totals_.cost += size * length;
  totals_.dual_bound -= width * std::max(gain, 0.0);
  totals_.misplaced_cost +=
      std::abs(gain) * (gain < 0 ? size : std::min(size, std::abs(width - size)));
}

inline void PhysarumIteration::grow(std::size_t edge, double gradient) {
  const double width = widths_[edge];
  double next = conductivities_[edge] * (3 * gradient + 1) / 4;
  // An edge that can take the whole inflow follows the plain rule.
  if (width < inflow_ && next * gradient > width) next = width / gradient;
  next = std::max(std::min(next, inflow_), least_share * width);
  totals_.movement += std::abs(next - conductivities_[edge]);
  conductivities_[edge] = next;
}

}  // namespace menger::network_flow
