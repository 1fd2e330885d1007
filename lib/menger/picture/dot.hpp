#pragma once

#include <string>

#include "menger/picture/picture.hpp"

namespace menger {

/// The picture as a graph for Graphviz to lay out and draw. Nodes with coordinates are pinned.
std::string picture_dot(const Topology& topology, const Picture& picture);

}  // namespace menger
