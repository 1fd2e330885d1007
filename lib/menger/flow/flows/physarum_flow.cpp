#include "menger/flow/flows/physarum_flow.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "menger/flow/flows/physarum_iteration.hpp"

namespace menger::network_flow {
namespace {

constexpr std::uint32_t default_iterations = 500;
constexpr double close_gap = 1e-3;
/// Enough for a maximum flow that only tells the next stage how much to send.
constexpr double rough_gap = 1e-2;
/// The iteration is at rest once its conductivities move by less than this share of the inflow.
constexpr double rest_share = 1e-6;

/// A cheapest flow has settled once less than this share of the inflow is still moving, and less
/// than this share of the cost is misplaced: fluxes also stand still while a pressure unwinds.
constexpr double settled_share = 0.03;
constexpr double settled_cost_share = 0.04;

struct Reading {
  double gap = 0;
  double value = 0;
  /// The finish can take over, whatever the gap.
  bool is_final = false;
};

/// Full edges and their neighbours trade the last of the flux to and fro for hundreds of
/// iterations, but the finish places it with a few augmentations.
bool is_settled(const PhysarumIteration& physarum) {
  return physarum.movement() + physarum.violation() < settled_share * physarum.inflow() &&
         physarum.misplaced_cost() < settled_cost_share * physarum.cost();
}

/// The share of the cost that may be left to the finish as misplaced. It doubles every fifty
/// iterations, since each gains less than the one before.
double tolerated_share(std::uint32_t iterations) { return 1e-5 * std::exp2(iterations / 50.0); }

template <typename Measure>
void iterate(PhysarumIteration& physarum, Run& run, const Measure& measure) {
  const std::uint32_t asked = run.request.max_iterations;
  for (std::uint32_t left = asked == 0 ? default_iterations : asked; left > 0; --left) {
    run.stop.check();
    if (!physarum.step()) return;
    const Reading reading = measure();
    run.count_iteration(std::min(reading.gap, 1.0), reading.value);
    if (reading.gap < close_gap || reading.is_final) return;
    if (physarum.movement() < rest_share * physarum.inflow()) return;
  }
  run.hit_limit = true;
}

/// The least of the cuts that part the higher pressures from the lower.
Amount least_cut(const Network& network, Ends ends, std::vector<double> pressures) {
  pressures[ends.source] = std::numeric_limits<double>::max();
  pressures[ends.sink] = std::numeric_limits<double>::lowest();
  std::vector<NodeIndex> order(network.node_count());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater{}, [&](NodeIndex node) { return pressures[node]; });
  std::vector<std::uint32_t> ranks(order.size());
  for (std::uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;

  std::vector<Amount> changes(order.size());
  for (const Edge& edge : network.edges) {
    const std::uint32_t from = ranks[edge.from];
    const std::uint32_t to = ranks[edge.to];
    if (from > to && !edge.two_way) continue;
    changes[std::min(from, to)] += edge.capacity;
    changes[std::max(from, to)] -= edge.capacity;
  }
  Amount capacity = 0;
  Amount least = std::numeric_limits<Amount>::max();
  for (std::uint32_t rank = 0; rank + 1 < order.size(); ++rank) {
    capacity += changes[rank] - network.supplies[order[rank]];
    least = std::min(least, capacity);
  }
  return least;
}

/// The lesser of what the source can send and the sink can take.
Amount bound_at_ends(const Network& network, Ends ends) {
  Amount out = -network.supplies[ends.source];
  Amount in = network.supplies[ends.sink];
  for (const Edge& edge : network.edges) {
    if (edge.from == ends.source || (edge.two_way && edge.to == ends.source)) out += edge.capacity;
    if (edge.to == ends.sink || (edge.two_way && edge.from == ends.sink)) in += edge.capacity;
  }
  return std::min(out, in);
}

}  // namespace

Estimate grow_maximum(const Network& network, Ends ends, Run& run) {
  const Amount bound = bound_at_ends(network, ends);
  if (bound <= 0) return {.fluxes = std::vector<double>(network.edges.size())};

  // More is poured in than fits. The rest takes a virtual edge, longer than any path.
  const Amount inflow = bound + bound / 4 + 1;
  Network extended = network;
  extended.edges.push_back(
      {.from = ends.source, .to = ends.sink, .capacity = 2 * max_total_amount});
  extended.supplies[ends.source] += inflow;
  extended.supplies[ends.sink] -= inflow;
  std::vector<double> lengths(extended.edges.size(), 1);
  lengths.back() = network.node_count();

  const bool only_value_counts = run.request.goal == FlowGoal::min_cost;
  PhysarumIteration physarum(extended, std::move(lengths));
  iterate(physarum, run, [&] {
    const auto cut = static_cast<double>(least_cut(network, ends, physarum.pressures()));
    const double value = static_cast<double>(inflow) - physarum.fluxes().back();
    const double gap = (std::abs(cut - value) + physarum.violation()) / std::max(cut, 1.0);
    return Reading{.gap = gap,
                   .value = value / run.amounts_per_unit,
                   .is_final = only_value_counts && gap < rough_gap};
  });
  Estimate estimate{.fluxes = physarum.fluxes()};
  estimate.fluxes.pop_back();
  return estimate;
}

Estimate grow_cheapest(const Network& network, Run& run) {
  Estimate estimate{.fluxes = std::vector<double>(network.edges.size()),
                    .prices = std::vector<Price>(network.node_count())};
  if (std::ranges::none_of(network.supplies, [](Amount supply) { return supply > 0; })) {
    return estimate;
  }
  // A path of free edges stays shorter than the least difference between two costs.
  const Cost step = cost_step(network);
  const double least_length = 0.5 / network.node_count();
  const auto length_of = [&](Cost cost) {
    return std::max(static_cast<double>(cost) / static_cast<double>(step), least_length);
  };
  std::vector<double> lengths;
  std::vector<double> reverse_lengths;
  for (const Edge& edge : network.edges) {
    lengths.push_back(length_of(edge.cost));
    reverse_lengths.push_back(length_of(edge.cost_back()));
  }
  PhysarumIteration physarum(network, lengths, reverse_lengths);
  double ceiling = 0;
  for (std::size_t edge = 0; edge < lengths.size(); ++edge) {
    ceiling += physarum.width(edge) * std::max(lengths[edge], reverse_lengths[edge]);
  }
  const double to_user = static_cast<double>(step) / cost_unit / run.amounts_per_unit;
  double bound = 0;
  std::uint32_t iterations = 0;
  iterate(physarum, run, [&] {
    const double cost = std::max(physarum.cost(), least_length);
    bound = std::max(bound, physarum.dual_bound());
    const bool is_infeasible = bound > 2 * ceiling;
    const bool is_close = physarum.misplaced_cost() < tolerated_share(++iterations) * cost;
    return Reading{.gap = std::abs(cost - bound) / cost + physarum.violation() / physarum.inflow(),
                   .value = physarum.cost() * to_user,
                   .is_final = is_infeasible || is_close || is_settled(physarum)};
  });
  estimate.fluxes = physarum.fluxes();
  constexpr double max_steps = 1e18;
  for (NodeIndex node = 0; node < network.node_count(); ++node) {
    const double pressure = std::clamp(physarum.pressures()[node], -max_steps, max_steps);
    estimate.prices[node] = -Price{std::llround(pressure)} * step;
  }
  return estimate;
}

}  // namespace menger::network_flow
