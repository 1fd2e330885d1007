#include <fmt/core.h>
#include <sys/resource.h>

#include <cmath>
#include <filesystem>

#include "menger/flow/assignment.hpp"
#include "menger/formats/demands.hpp"
#include "menger/graph/random.hpp"
#include "menger/graph/topology_builder.hpp"
#include "parts.hpp"
#include "peers.hpp"

namespace menger::bench {
namespace {

constexpr double target_gap = 1e-6;
constexpr double frank_wolfe_seconds = 5;

void compare(std::string_view name, const std::string& stem) {
  const LoadedTopology network = read_topology(stem + "_net.tntp");
  const std::vector<Demand> demands = read_demands(stem + "_trips.tntp");
  const double start = cpu_seconds();
  const Assignment ours =
      assign_traffic(network.topology, network.traffic, demands, {.gap = target_gap, .threads = 1});
  const double middle = cpu_seconds();
  const Equilibrium theirs = frank_wolfe(network, demands, target_gap, frank_wolfe_seconds);
  const double end = cpu_seconds();
  if (!ours.converged || !(std::abs(ours.objective / theirs.objective - 1) < 1e-4)) {
    throw Error(fmt::format("{}: objective {} at gap {}, but Frank-Wolfe finds {}", name,
                            ours.objective, ours.gap, theirs.objective));
  }
  fmt::print("| {} | {:.2f} | {} | {}{:.2f} | {} | {:.1e} |\n", name, middle - start,
             ours.iterations, theirs.gap > target_gap ? ">" : "", end - middle, theirs.iterations,
             theirs.gap);
}

Topology grid(std::uint32_t side, Random& random) {
  TopologyBuilder builder;
  for (NodeIndex node = 0; node < side * side; ++node) {
    builder.node(std::to_string(node));
    if (node % side > 0) builder.add_link({node - 1, node, random.between(1, 10) * cost_unit, 100});
    if (node >= side) builder.add_link({node - side, node, random.between(1, 10) * cost_unit, 100});
  }
  return std::move(builder).build();
}

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024;
}

}  // namespace

void compare_assignment(const std::string& data) {
  fmt::print(
      "| Network | Menger, s | Iterations | Frank–Wolfe, s | Iterations | Its last gap "
      "|\n|---|--:|--:|--:|--:|--:|\n");
  for (const std::string_view name : {"SiouxFalls", "Anaheim"}) {
    const std::string stem = fmt::format("{0}/tntp/{1}/{1}", data, name);
    if (std::filesystem::exists(stem + "_net.tntp")) {
      compare(name, stem);
    } else {
      fmt::print(stderr, "Skipped: {}_net.tntp is absent\n", stem);
    }
  }
}

void measure_memory(std::uint32_t side, std::uint32_t origins) {
  const std::uint32_t nodes = side * side;
  if (origins == 0 || origins >= nodes)
    throw Error("ORIGINS must be above 0 and below SIDE squared");
  Random random(side);
  const Topology topology = grid(side, random);
  std::vector<Demand> demands;
  for (std::uint32_t trip = 0; trip < origins * 10; ++trip) {
    demands.push_back({std::to_string(trip % origins * (nodes / origins)),
                       std::to_string(random.below(nodes)), 20});
  }
  const double before = peak_bytes();
  const std::size_t links =
      assign_traffic(topology, {}, demands, {.max_iterations = 3, .threads = 1}).links.size();
  fmt::print("| {} | {} | {} | {:.0f} | {:.0f} |\n", nodes, links, origins, peak_bytes() / 1e6,
             (peak_bytes() - before) / static_cast<double>(links * origins));
}

}  // namespace menger::bench
