#include "menger/flow/flows/scale_problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "menger/graph/error.hpp"

namespace menger::network_flow {
namespace {

double capacity_of(const Topology& topology, LinkIndex link) {
  const std::optional<double>& capacity = topology.link(link).capacity;
  if (!capacity) throw Error(fmt::format("link {} has no capacity", topology.link_id(link)));
  return *capacity;
}

void check_lower_bounds(const Topology& topology, std::span<const double> lower_bounds) {
  for (LinkIndex link = 0; link < lower_bounds.size(); ++link) {
    const double most = topology.link(link).one_way ? capacity_of(topology, link) : 0;
    if (lower_bounds[link] >= 0 && lower_bounds[link] <= most) continue;
    throw Error(fmt::format("the lower bound of link {} is {}, but must be from 0 to {}",
                            topology.link_id(link), lower_bounds[link], most));
  }
}

double choose_scale(const std::vector<double>& amounts) {
  double total = 0;
  for (const double amount : amounts) total += std::abs(amount);
  constexpr auto room = static_cast<double>(max_total_amount) / 2;
  if (std::isnan(total) || total > room) {
    throw Error(fmt::format("capacities and supplies add up to {}; the most is {}", total, room));
  }
  const auto first_misfit = [&](double scale, double tolerance) {
    return std::ranges::find_if(amounts, [&](double amount) {
      const double scaled = std::abs(amount) * scale;
      return std::abs(scaled - std::round(scaled)) > tolerance * scaled;
    });
  };
  double scale = 1;
  while (first_misfit(scale, 4e-16) != amounts.end() && total * scale * 10 <= room &&
         scale < 1e100) {
    scale *= 10;
  }
  if (const auto lost = first_misfit(scale, 1e-7); lost != amounts.end()) {
    throw Error(
        fmt::format("an amount of {} is too fine beside a total of {}: together they need "
                    "more than 18 digits",
                    *lost, total));
  }
  return scale;
}

/// Thirds and the like do not add up to 0 once rounded; the greatest supply takes the difference.
void balance(ScaledProblem& problem) {
  std::vector<Amount>& supplies = problem.network.supplies;
  Amount sum = 0;
  for (const Amount supply : supplies) {
    sum += supply;
    problem.total_supply += std::max<Amount>(supply, 0);
  }
  if (sum == 0) return;
  constexpr Amount rounding_divisor = 1'000'000'000'000;
  if (problem.amounts_per_unit == 1 || std::abs(sum) > problem.total_supply / rounding_divisor) {
    throw Error(ErrorKind::not_met,
                fmt::format("infeasible: the supplies add up to {}, not 0",
                            static_cast<double>(sum) / problem.amounts_per_unit));
  }
  *std::ranges::max_element(supplies) -= sum;
  problem.total_supply -= sum;
}

}  // namespace

ScaledProblem scale_problem(const Topology& topology, std::span<const double> supplies,
                            std::span<const double> lower_bounds) {
  if ((!supplies.empty() && supplies.size() != topology.node_count()) ||
      (!lower_bounds.empty() && lower_bounds.size() != topology.link_count())) {
    throw Error("there must be a supply for each node and a lower bound for each link, or none");
  }
  check_lower_bounds(topology, lower_bounds);
  std::vector<double> amounts(supplies.begin(), supplies.end());
  amounts.insert(amounts.end(), lower_bounds.begin(), lower_bounds.end());
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    if (std::isfinite(capacity_of(topology, link))) amounts.push_back(capacity_of(topology, link));
  }
  // More than can ever reach a link stands for an infinite capacity.
  double ample = 1;
  for (const double amount : amounts) ample += std::ceil(std::abs(amount));
  amounts.resize(supplies.size() + lower_bounds.size() + topology.link_count(), ample);
  ScaledProblem problem{.amounts_per_unit = choose_scale(amounts)};
  const auto whole = [&](double amount) -> Amount {
    return std::llround(amount * problem.amounts_per_unit);
  };
  Network& network = problem.network;
  network.supplies.resize(topology.node_count());
  std::ranges::transform(supplies, network.supplies.begin(), whole);
  balance(problem);
  problem.lower_bounds.resize(topology.link_count());
  std::ranges::transform(lower_bounds, problem.lower_bounds.begin(), whole);
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    const Link& link = topology.link(index);
    const Amount least = problem.lower_bounds[index];
    const Amount capacity = whole(std::min(capacity_of(topology, index), ample)) - least;
    network.edges.push_back(
        {link.from, link.to, capacity, link.cost, !link.one_way, link.reverse_cost});
    network.supplies[link.from] -= least;
    network.supplies[link.to] += least;
  }
  return problem;
}

}  // namespace menger::network_flow
