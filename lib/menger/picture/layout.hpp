#pragma once

#include <string>
#include <vector>

#include "menger/picture/geometry.hpp"
#include "menger/picture/picture.hpp"
#include "menger/picture/placement.hpp"

namespace menger {

inline constexpr std::uint32_t max_picture_nodes = 30'000;
inline constexpr std::uint32_t max_picture_links = 100'000;

inline constexpr double node_radius = 4;
/// Of the ring or square around a node that a layer marks.
inline constexpr double mark_radius = 9;

struct Label {
  enum class Kind : std::uint8_t { node, marked_node, figure };

  Kind kind;
  std::string text;
  Box box;
  /// What it names.
  Point point;
  bool far = false;
};

/// Where everything goes, in pixels.
struct Layout {
  Box area;
  std::vector<Point> nodes;
  /// Each from its link's `from`. Parallel links bend apart.
  std::vector<Curve> links;
  /// By layer and stroke, from the arrow's tail. Strokes on one link run side by side.
  std::vector<std::vector<Curve>> strokes;
  /// None covers a node or another label.
  std::vector<Label> labels;
  std::uint32_t unlabelled_nodes = 0;
};

/// Throws Error if the topology is too large to draw.
void check_picture_size(const Topology& topology);

/// Takes the smallest scale at which nearly all labels fit beside their nodes. Nodes that would
/// cover each other are moved apart.
Layout lay_out(const Topology& topology, const Picture& picture, const Graphviz& graphviz);

}  // namespace menger
