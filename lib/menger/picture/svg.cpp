#include "menger/picture/svg.hpp"

#include <fmt/core.h>

#include "menger/picture/labels.hpp"
#include "menger/picture/svg_map.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

constexpr std::size_t max_legend_entries = 40;
constexpr std::size_t max_line_characters = 130;

/// The title above the map and the legend below it, which grow with it so as to stay readable.
class Margins {
 public:
  explicit Margins(double map_width) : scale_(std::max(1.0, map_width / 1100)), width_(map_width) {}

  void add_line(std::string_view words, double size, std::string_view style = {},
                std::string_view swatch = {}) {
    if (words.empty()) return;
    const std::string shown = shortened(words, max_line_characters);
    const double left = swatch.empty() ? 0 : swatch_size.x + 8;
    text_ += fmt::format(
        "<g transform='translate({:.1f} {:.1f}) scale({:.3f})'>{}<text x='{}' y='17' "
        "font-size='{}'{}>{}</text></g>\n",
        padding * scale_, height_, scale_, swatch, left, size, style, markup_text(shown));
    height_ += swatch_size.y * scale_;
    width_ = std::max(width_, (left + text_width(shown) * size + 2 * padding) * scale_);
  }

  void add_map(std::string_view map, const Box& area) {
    text_ += fmt::format("<g transform='translate({:.1f},{:.1f})'>\n{}</g>\n", 0 - area.low.x,
                         height_ - area.low.y, map);
    height_ += area.size().y;
  }

  std::string file(std::string_view title) const {
    return fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{0:.0f}' height='{1:.0f}' "
        "viewBox='0 0 {0:.0f} {1:.0f}' font-family='sans-serif' fill='#1B1F23'>\n"
        "<title>{2}</title>\n<rect width='100%' height='100%' fill='#fff'/>\n{3}</svg>\n",
        width_, height_ + padding * scale_, markup_text(title), text_);
  }

 private:
  static constexpr double padding = 14;

  double scale_;
  double width_;
  double height_ = padding * scale_;
  std::string text_;
};

}  // namespace

std::string remark_for(const Picture& picture, const Layout& layout) {
  if (layout.unlabelled_nodes == 0) return picture.remark;
  return fmt::format("{} For lack of room, the names of {} show only on hover.", picture.remark,
                     counted(layout.unlabelled_nodes, "node"));
}

std::string picture_svg(const Topology& topology, const Picture& picture, const Layout& layout) {
  Margins margins(layout.area.size().x);
  margins.add_line(picture.title, 17);
  margins.add_line(remark_for(picture, layout), 13, " fill='#555'");
  margins.add_map(svg_map(topology, picture, layout), layout.area);
  // The cut and the ends come last, and matter more than one path among so many.
  const std::size_t count = picture.layers.size();
  for (std::size_t place = 0; place < count; ++place) {
    const Layer& layer = picture.layers[place];
    if (place < max_legend_entries || place + 2 >= count) {
      margins.add_line(layer.caption, 13, " class='legend'", svg_swatch(layer));
    } else if (place == max_legend_entries) {
      margins.add_line(fmt::format("And {} more.", count - 2 - place), 13);
    }
  }
  return margins.file(picture.title);
}

}  // namespace menger
