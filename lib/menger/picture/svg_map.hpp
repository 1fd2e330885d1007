#pragma once

// The drawing that the SVG file and the HTML page share.

#include <string>

#include "menger/picture/layout.hpp"

namespace menger {

/// The elements of the map, in the coordinates of the layout. Node N has the id "nN", link N "lN"
/// and layer N "layerN".
std::string svg_map(const Topology& topology, const Picture& picture, const Layout& layout);

inline constexpr Point swatch_size{36, 24};
/// A sample of what the layer draws.
std::string svg_swatch(const Layer& layer);

/// Any bytes as the text of an element or an attribute.
std::string markup_text(std::string_view text);

}  // namespace menger
