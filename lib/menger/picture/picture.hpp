#pragma once

// What a picture shows on top of a topology, in no particular format and before anything has a
// place. pictures.hpp makes one of a result, lay_out() places it, and a writer draws it.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "menger/graph/topology.hpp"

namespace menger {

struct Pen {
  std::string_view colour = "#000000";
  /// As SVG's stroke-dasharray; empty for a solid line.
  std::string_view dashes;
};

/// Colours that stay apart with any common colour blindness, and then the same with dashes.
Pen numbered_pen(std::size_t number);
inline constexpr std::size_t pen_colours = 9;

/// A link drawn in a layer's colour.
struct Stroke {
  LinkIndex link = 0;
  /// If set, an arrow points away from this end.
  std::optional<NodeIndex> from;
  double width = 4;
  /// Written beside the link if there is room.
  std::string label;
  /// Shown on hover.
  std::string detail;
};

/// All that one entry of the legend stands for.
struct Layer {
  std::string caption;
  std::string detail;
  Pen pen;
  std::vector<Stroke> strokes;
  std::vector<LinkIndex> cut_links;
  std::vector<NodeIndex> cut_nodes;
  /// Sources and targets.
  std::vector<NodeIndex> ends;
};

struct Picture {
  std::string title;
  std::string remark;
  std::vector<Layer> layers;
};

}  // namespace menger
