#pragma once

// Made-up networks, for experiments and benchmarks. The same arguments give the same topology on
// every machine. None has parallel links, and nodes are named "0", "1", ... unless said otherwise.
// Memory is linear in the result, and so is time but for sorting. Each function throws Error, with
// the reason, if no such network exists or it would pass the bounds below.

#include <cstdint>
#include <optional>

#include "menger/graph/topology.hpp"

namespace menger {

inline constexpr std::uint32_t max_generated_nodes = 2'000'000;
inline constexpr std::uint32_t max_generated_links = 10'000'000;
inline constexpr std::uint64_t max_generated_cost = max_link_cost / cost_unit;
inline constexpr std::uint64_t max_generated_capacity = 1'000'000'000'000;

/// Both ends are included.
struct WholeRange {
  std::uint64_t low = 1;
  std::uint64_t high = 1;
};

/// Costs and capacities are drawn uniformly, and never change which nodes are linked.
struct GenerateOptions {
  std::uint64_t seed = 1;
  /// In whole units, not millionths.
  WholeRange costs{};
  std::optional<WholeRange> capacities{};
};

enum class LinkDirection : std::uint8_t { two_way, one_way };
enum class Hosts : std::uint8_t { without, with };

/// Any set of `links` pairs is as likely as any other, so it need not be connected. One-way links
/// are ordered pairs: two nodes may be linked once in each direction.
Topology generate_gnm(std::uint32_t nodes, std::uint32_t links,
                      LinkDirection direction = LinkDirection::two_way,
                      const GenerateOptions& options = {});

/// Barabási and Albert, "Emergence of scaling in random networks". To a mesh of links_per_node + 1
/// nodes each further node adds `links_per_node` links, choosing ends in proportion to their
/// degree.
Topology generate_barabasi_albert(std::uint32_t nodes, std::uint32_t links_per_node,
                                  const GenerateOptions& options = {});

/// Waxman, "Routing of multipoint connections", in the connected, incremental form of BRITE. It
/// grows as above, but in a square of side 1000, choosing an end at distance d in proportion to
/// exp(-d / (0.2 * diagonal)).
Topology generate_waxman(std::uint32_t nodes, std::uint32_t links_per_node,
                         const GenerateOptions& options = {});

/// Nodes are numbered row by row; x is the column and y the row.
Topology generate_grid(std::uint32_t rows, std::uint32_t columns,
                       const GenerateOptions& options = {});

Topology generate_mesh(std::uint32_t nodes, const GenerateOptions& options = {});

/// Al-Fares, Loukissas and Vahdat, "A scalable, commodity data center network architecture", for an
/// even number of `ports` per switch. Names, counted from 0: core-N, agg-POD-N, edge-POD-N and
/// host-POD-EDGE-N.
Topology generate_fat_tree(std::uint32_t ports, Hosts hosts = Hosts::without,
                           const GenerateOptions& options = {});

}  // namespace menger
