#pragma once

#include <string>

#include "menger/picture/layout.hpp"

namespace menger {

/// A whole SVG file: the title, the map and the legend.
std::string picture_svg(const Topology& topology, const Picture& picture, const Layout& layout);

/// The picture's remark, and what the layout had to leave out.
std::string remark_for(const Picture& picture, const Layout& layout);

}  // namespace menger
