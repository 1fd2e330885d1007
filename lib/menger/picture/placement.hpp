#pragma once

#include <functional>
#include <string>
#include <vector>

#include "menger/graph/topology.hpp"
#include "menger/picture/geometry.hpp"

namespace menger {

/// Returns what Graphviz's `program`, such as neato, prints with -Tplain for a graph in DOT.
/// It is run and not linked, so that a router need not install its fonts and image libraries.
using Graphviz = std::function<std::string(const std::string& program, const std::string& graph)>;

/// The nodes' coordinates on a flat map with north at the top. Where a file mixes degrees and
/// points on a plane, the rarer kind counts as unknown.
std::vector<std::optional<Point>> project_nodes(const Topology& topology);

/// A place for every node, in no particular unit: its coordinates where known, else what Graphviz
/// makes of its links. Graphviz is asked only if need be, and sees no names.
std::vector<Point> place_nodes(const Topology& topology, const Graphviz& graphviz);

}  // namespace menger
