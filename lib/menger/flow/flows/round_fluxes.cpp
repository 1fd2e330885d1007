#include <algorithm>
#include <cmath>

#include "menger/flow/flows/heaviest_forest.hpp"
#include "menger/flow/flows/physarum_flow.hpp"

namespace menger::network_flow {
namespace {

/// An edge that is within this share of full or empty is taken to be so.
constexpr double snap_share = 1e-3;

struct Branch {
  NodeIndex node;
  std::uint32_t edge_to_parent;
};

/// The forest's nodes but for its roots, parents first.
std::vector<Branch> root_forest(const Network& network, const std::vector<std::uint32_t>& forest,
                                std::vector<NodeIndex> queue) {
  std::vector<std::vector<std::uint32_t>> edges_at(network.node_count());
  for (const std::uint32_t index : forest) {
    edges_at[network.edges[index].from].push_back(index);
    edges_at[network.edges[index].to].push_back(index);
  }
  std::vector<bool> seen(network.node_count());
  for (const NodeIndex root : queue) seen[root] = true;
  std::vector<Branch> branches;
  NodeIndex unseen = 0;
  for (std::size_t next = 0; next < network.node_count(); ++next) {
    if (next == queue.size()) {
      while (seen[unseen]) ++unseen;
      seen[unseen] = true;
      queue.push_back(unseen);
    }
    for (const std::uint32_t index : edges_at[queue[next]]) {
      const Edge& edge = network.edges[index];
      const NodeIndex child = edge.from == queue[next] ? edge.to : edge.from;
      if (seen[child]) continue;
      seen[child] = true;
      queue.push_back(child);
      branches.push_back({child, index});
    }
  }
  return branches;
}

}  // namespace

std::vector<Amount> round_fluxes(const Network& network, const std::vector<double>& fluxes,
                                 std::optional<Ends> ends) {
  double greatest = 0;
  for (const double flux : fluxes) greatest = std::max(greatest, std::abs(flux));
  std::vector<Amount> flows(fluxes.size());
  std::vector<double> slacks(fluxes.size());
  // What rounding has added to each node so far; each edge is rounded to offset it.
  std::vector<double> errors(network.node_count());
  for (std::size_t index = 0; index < fluxes.size(); ++index) {
    const Edge& edge = network.edges[index];
    const auto capacity = static_cast<double>(edge.capacity);
    const double flux = std::clamp(fluxes[index], static_cast<double>(edge.least()), capacity);
    const double size = std::abs(flux);
    if (size < snap_share * std::min(capacity, greatest)) continue;
    if (size >= (1 - snap_share) * capacity) {
      flows[index] = flux > 0 ? edge.capacity : edge.least();
      continue;
    }
    const double offset = flux + (errors[edge.from] - errors[edge.to]) / 2;
    const double whole = std::clamp(std::round(offset), std::floor(flux), std::ceil(flux));
    errors[edge.from] -= whole - flux;
    errors[edge.to] += whole - flux;
    flows[index] = static_cast<Amount>(whole);
    // Where costs do not count, a two-way edge may as well turn round.
    slacks[index] = ends && edge.two_way ? capacity - size : std::min(size, capacity - size);
  }

  std::vector<NodeIndex> roots;
  if (ends) roots = {ends->source, ends->sink};
  std::vector<Amount> excess = excesses(network, flows);
  std::vector<Branch> branches =
      root_forest(network, heaviest_forest(network, slacks), std::move(roots));
  std::ranges::reverse(branches);
  for (const auto& [node, index] : branches) {
    const Edge& edge = network.edges[index];
    const Amount wanted = flows[index] + (node == edge.from ? excess[node] : -excess[node]);
    const Amount change = std::clamp(wanted, edge.least(), edge.capacity) - flows[index];
    flows[index] += change;
    excess[edge.from] -= change;
    excess[edge.to] += change;
  }
  return flows;
}

}  // namespace menger::network_flow
