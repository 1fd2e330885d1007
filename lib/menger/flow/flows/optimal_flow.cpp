#include "menger/flow/flows/optimal_flow.hpp"

#include "menger/flow/flows/exact_flow.hpp"
#include "menger/flow/flows/physarum_flow.hpp"

namespace menger::network_flow {

Optimum maximum_flow(const Network& network, Ends ends, Run& run) {
  std::vector<Amount> start(network.edges.size());
  if (run.request.solver == FlowSolver::physarum) {
    start = round_fluxes(network, grow_maximum(network, ends, run).fluxes, ends);
  }
  ExactFlow exact(network, start, run);
  if (!exact.maximise(ends)) return {.side = exact.overfull_side()};
  Optimum optimum{.feasible = true, .flows = exact.flows(), .side = exact.reach(ends.source)};
  optimum.value = -excesses(network, optimum.flows)[ends.source];
  return optimum;
}

Optimum cheapest_flow(const Network& network, Run& run) {
  std::vector<Amount> start(network.edges.size());
  std::vector<Price> prices(network.node_count());
  if (run.request.solver == FlowSolver::physarum) {
    Estimate estimate = grow_cheapest(network, run);
    start = round_fluxes(network, estimate.fluxes, std::nullopt);
    prices = std::move(estimate.prices);
  }
  ExactFlow exact(network, start, run);
  if (!exact.minimise_cost(std::move(prices))) return {.side = exact.overfull_side()};
  return {.feasible = true, .flows = exact.flows(), .prices = exact.prices()};
}

Optimum cheapest_flow(Network network, Ends ends, Amount value, Run& run) {
  network.supplies[ends.source] += value;
  network.supplies[ends.sink] -= value;
  return cheapest_flow(network, run);
}

}  // namespace menger::network_flow
