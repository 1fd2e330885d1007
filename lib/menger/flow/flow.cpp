#include "menger/flow/flow.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "menger/flow/flows/optimal_flow.hpp"
#include "menger/flow/flows/printed_flow.hpp"
#include "menger/flow/flows/scale_problem.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

using network_flow::Amount;
using network_flow::Ends;
using network_flow::ScaledProblem;

/// Nothing for a problem of supplies.
std::optional<Ends> choose_ends(const Topology& topology, const FlowData& data,
                                const FlowRequest& request) {
  const auto source = request.from.empty() ? data.source : topology.node(request.from);
  const auto sink = request.to.empty() ? data.sink : topology.node(request.to);
  if (source && sink) {
    if (*source == *sink) {
      throw Error(fmt::format("{} is both the source and the target", topology.name(*source)));
    }
    return Ends{*source, *sink};
  }
  if (source || sink || (data.supplies.empty() && data.lower_bounds.empty())) {
    throw Error("a flow needs both a source and a target, or a file with supplies");
  }
  if (request.goal == FlowGoal::max) throw Error("a maximum flow needs a source and a target");
  return std::nullopt;
}

void check_bounded(const Topology& topology, Ends ends) {
  std::vector<bool> is_reached(topology.node_count());
  is_reached[ends.source] = true;
  for (std::vector open{ends.source}; !open.empty();) {
    const NodeIndex here = open.back();
    open.pop_back();
    for (const auto [next, index] : topology.incidences(here)) {
      const Link& link = topology.link(index);
      if (is_reached[next] || !link.leads_from(here) || !std::isinf(link.capacity.value_or(0)))
        continue;
      is_reached[next] = true;
      open.push_back(next);
    }
  }
  if (!is_reached[ends.sink]) return;
  throw Error(ErrorKind::not_met,
              fmt::format("the flow has no maximum: links of infinite capacity lead from {} to {}",
                          topology.name(ends.source), topology.name(ends.sink)));
}

std::vector<CutLink> links_leaving(const Topology& topology, const std::vector<bool>& side) {
  std::vector<CutLink> cut;
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    const Link& link = topology.link(index);
    const NodeIndex inner = side[link.from] ? link.from : link.to;
    if (side[link.from] == side[link.to] || !link.leads_from(inner)) continue;
    cut.push_back({std::string(topology.link_id(index)), std::string(topology.name(inner)),
                   std::string(topology.name(link.other(inner)))});
  }
  return cut;
}

std::string list_some(const std::vector<std::string_view>& names) {
  constexpr std::size_t most = 10;
  std::string text;
  for (std::size_t index = 0; index < std::min(names.size(), most); ++index) {
    text += fmt::format("{}{}", index == 0 ? "" : ", ", names[index]);
  }
  return names.size() > most ? fmt::format("{} and {} more", text, names.size() - most) : text;
}

[[noreturn]] void refuse_infeasible(const Topology& topology, const ScaledProblem& problem,
                                    const std::vector<bool>& side) {
  std::vector<std::string_view> nodes;
  Amount shortfall = 0;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    if (!side[node]) continue;
    shortfall += problem.network.supplies[node];
    if (problem.network.supplies[node] > 0) nodes.push_back(topology.name(node));
  }
  std::vector<std::string_view> links;
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    const network_flow::Edge& edge = problem.network.edges[index];
    if (side[edge.from] == side[edge.to] || (side[edge.to] && !edge.two_way)) continue;
    shortfall -= edge.capacity;
    links.push_back(topology.link_id(index));
  }
  throw Error(
      ErrorKind::not_met,
      fmt::format("infeasible: {} of what the supplies and lower bounds put in at {} has "
                  "nowhere to go; {}",
                  static_cast<double>(shortfall) / problem.amounts_per_unit, list_some(nodes),
                  links.empty() ? "no link leads on to where it is wanted"
                                : "these links are full: " + list_some(links)));
}

/// Of each unit of `amount`, which is negative against the link's direction.
template <typename Number>
Cost unit_cost(const Link& link, Number amount) {
  return link.cost_from(amount < 0 ? link.to : link.from);
}

/// `amount` is negative against the link's direction.
void add_link_flow(Flow& flow, const Topology& topology, LinkIndex index, double amount) {
  if (amount == 0) return;
  const Link& link = topology.link(index);
  const NodeIndex from = amount > 0 ? link.from : link.to;
  flow.links.push_back({std::string(topology.link_id(index)), std::string(topology.name(from)),
                        std::string(topology.name(link.other(from))), std::abs(amount),
                        link.capacity.value_or(0)});
}

void solve_proven(Flow& flow, const Topology& topology, const ScaledProblem& problem,
                  std::optional<Ends> ends, network_flow::Run& run) {
  const network_flow::Network& network = problem.network;
  network_flow::Optimum optimum =
      ends ? maximum_flow(network, *ends, run) : cheapest_flow(network, run);
  if (!optimum.feasible) refuse_infeasible(topology, problem, optimum.side);
  flow.value =
      static_cast<double>(ends ? optimum.value : problem.total_supply) / run.amounts_per_unit;
  if (ends) {
    flow.cut = links_leaving(topology, optimum.side);
    if (flow.goal == FlowGoal::min_cost)
      optimum = cheapest_flow(network, *ends, optimum.value, run);
  }
  long double cost = 0;
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    const Amount amount = optimum.flows[link] + problem.lower_bounds[link];
    add_link_flow(flow, topology, link, static_cast<double>(amount) / run.amounts_per_unit);
    cost += static_cast<long double>(std::abs(amount)) * unit_cost(topology.link(link), amount);
  }
  flow.cost = static_cast<double>(cost / cost_unit / run.amounts_per_unit);
  if (optimum.prices.empty()) return;
  const network_flow::Price least = std::ranges::min(optimum.prices);
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    const auto price = static_cast<long double>(optimum.prices[node] - least);
    flow.potentials.push_back(
        {std::string(topology.name(node)), static_cast<double>(price / cost_unit)});
  }
}

void solve_printed(Flow& flow, const Topology& topology, const ScaledProblem& problem,
                   std::optional<Ends> ends, network_flow::Run& run) {
  if (run.request.solver != FlowSolver::physarum) {
    throw Error("the printed variant belongs to solver physarum, not exact");
  }
  if (const double k = run.request.threshold; std::isnan(k) || k <= 0 || k > 1) {
    throw Error(fmt::format("the printed rule's k is {}, but must be above 0 and at most 1", k));
  }
  if (const double epsilon = run.request.epsilon;
      std::isnan(epsilon) || epsilon <= 0 || epsilon > 1) {
    throw Error(fmt::format("the printed rule's epsilon is {}, but must be above 0 and at most 1",
                            epsilon));
  }
  if (!ends || std::ranges::any_of(problem.lower_bounds, [](Amount least) { return least > 0; })) {
    throw Error("the printed variant takes a source and a target, and no supplies or lower bounds");
  }
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    const network_flow::Edge& edge = problem.network.edges[link];
    if (flow.goal == FlowGoal::max || std::min(edge.cost, edge.cost_back()) > 0) continue;
    throw Error(fmt::format("the printed variant divides by costs, and link {} costs 0",
                            topology.link_id(link)));
  }
  const network_flow::PrintedFlow printed = printed_flow(problem.network, *ends, flow.goal, run);
  flow.approximate = true;
  flow.value = printed.value;
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    const double flux = printed.fluxes[link];
    add_link_flow(flow, topology, link, flux);
    flow.cost +=
        std::abs(flux) * static_cast<double>(unit_cost(topology.link(link), flux)) / cost_unit;
  }
}

}  // namespace

Flow solve_flow(const Topology& topology, const FlowData& data, const FlowRequest& request,
                const Stop& stop, const ProgressSink& progress) {
  const auto start = Stop::Clock::now();
  stop.check();
  const std::optional<Ends> ends = choose_ends(topology, data, request);
  if (ends) check_bounded(topology, *ends);
  const ScaledProblem problem = network_flow::scale_problem(
      topology, ends ? std::span<const double>() : data.supplies, data.lower_bounds);
  Flow flow{.goal = request.goal.value_or(ends ? FlowGoal::max : FlowGoal::min_cost)};
  if (ends) {
    flow.from = topology.name(ends->source);
    flow.to = topology.name(ends->sink);
  }
  network_flow::Run run{request, stop, progress, problem.amounts_per_unit};
  if (request.variant == PhysarumVariant::printed) {
    solve_printed(flow, topology, problem, ends, run);
  } else {
    solve_proven(flow, topology, problem, ends, run);
  }
  flow.iterations = run.iterations;
  flow.augmentations = run.augmentations;
  flow.hit_limit = run.hit_limit;
  flow.gap = run.gap;
  flow.micros = std::chrono::duration<double, std::micro>(Stop::Clock::now() - start).count();
  return flow;
}

}  // namespace menger
