#pragma once

#include <string>

#include "menger/picture/layout.hpp"
#include "menger/picture/replay.hpp"

namespace menger {

/// One page that loads nothing: the map, with pan and zoom, and the legend as a list that
/// highlights. With a replay that has messages, it also plays the run.
std::string picture_html(const Topology& topology, const Picture& picture, const Layout& layout,
                         const Replay* replay = nullptr);

}  // namespace menger
