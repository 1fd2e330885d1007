#include "menger/picture/html.hpp"

#include <fmt/core.h>

#include "menger/picture/svg.hpp"
#include "menger/picture/svg_map.hpp"

namespace menger {
namespace {

constexpr std::string_view page_style =
#include "page.css.inc"
    ;
constexpr std::string_view page_script =
#include "page.js.inc"
    ;
constexpr std::string_view replay_script =
#include "replay.js.inc"
    ;

constexpr std::string_view page = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{title}</h1><p>{remark}</p></header>
<main>
<svg id="map" viewBox="{view}" role="img" aria-label="{title}">
{map}</svg>
<nav>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="fit">Fit</button>
</nav>
</main>
<aside>
<ul id="layers">
{layers}</ul>
<section id="messages" hidden><h2>Messages</h2><ul id="roles"></ul><ol id="log"></ol></section>
</aside>
<script>
{script}</script>
{replay}</body>
</html>
)";

constexpr std::string_view player = R"(<footer>
<button id="play">Play</button>
<button id="back" aria-label="Previous step">&larr;</button>
<button id="next" aria-label="Next step">&rarr;</button>
<input id="step" type="range" min="0" aria-label="Step">
<output id="position"></output>
<select id="speed" aria-label="Speed">
<option value="1.5">Slow</option><option value="5">Fast</option><option value="40">Very fast</option>
</select>
</footer>
<script id="run" type="application/json">{}</script>
<script>
{}</script>
)";

std::string list_layers(const Picture& picture) {
  std::string text;
  for (const Layer& layer : picture.layers) {
    text += fmt::format(
        "<li tabindex='0'><svg width='{}' height='{}'>{}</svg><div><b>{}</b><p>{}</p></div></li>\n",
        swatch_size.x, swatch_size.y, svg_swatch(layer), markup_text(layer.caption),
        markup_text(layer.detail));
  }
  return text;
}

}  // namespace

std::string picture_html(const Topology& topology, const Picture& picture, const Layout& layout,
                         const Replay* replay) {
  const Box& area = layout.area;
  const bool plays = replay != nullptr && replay->messages() > 0;
  return fmt::format(
      page, fmt::arg("title", markup_text(picture.title)),
      fmt::arg("remark", markup_text(remark_for(picture, layout))), fmt::arg("style", page_style),
      fmt::arg("view", fmt::format("{:.0f} {:.0f} {:.0f} {:.0f}", area.low.x, area.low.y,
                                   area.size().x, area.size().y)),
      fmt::arg("map", svg_map(topology, picture, layout)), fmt::arg("layers", list_layers(picture)),
      fmt::arg("script", page_script),
      fmt::arg("replay",
               plays ? fmt::format(player, replay_json(topology, *replay), replay_script) : ""));
}

}  // namespace menger
