#pragma once

#include <string>

#include "menger/picture/layout.hpp"

namespace menger {

/// A whole SVG file: the title, the map and the legend.
std::string picture_svg(const Topology& topology, const Picture& picture, const Layout& layout);

// The parts that the HTML page shares.

/// The elements of the map, in the coordinates of the layout. Node N has the id "nN", link N "lN"
/// and layer N "layerN".
std::string svg_map(const Topology& topology, const Picture& picture, const Layout& layout);

inline constexpr Point swatch_size{36, 24};
/// A sample of what the layer draws.
std::string svg_swatch(const Layer& layer);

/// The picture's remark, and what the layout had to leave out.
std::string remark_for(const Picture& picture, const Layout& layout);

/// Any bytes as the text of an element or an attribute.
std::string markup_text(std::string_view text);

}  // namespace menger
