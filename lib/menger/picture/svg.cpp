#include "menger/picture/svg.hpp"

#include <fmt/core.h>

#include "menger/formats/markup.hpp"
#include "menger/formats/safe_text.hpp"
#include "menger/picture/labels.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

constexpr std::string_view link_colour = "#A9B0B8";
constexpr std::size_t max_legend_entries = 40;
constexpr std::size_t max_line_characters = 130;

std::string xy(Point point) { return fmt::format("{:.1f},{:.1f}", point.x, point.y); }

std::string path_data(const Curve& curve) {
  return fmt::format("M{}Q{} {}", xy(curve.from), xy(curve.control), xy(curve.to));
}

std::string tooltip(std::string_view text) {
  return text.empty() ? "" : fmt::format("<title>{}</title>", markup_text(text));
}

std::string arrow(const Curve& curve, double width, std::string_view colour) {
  constexpr double place = 0.68;
  const double size = 3 + width * 0.8;
  if ((curve.to - curve.from).length() < 6 * size) return {};
  const Point middle = curve.at(place);
  const Point ahead = curve.heading(place) * size;
  return fmt::format("<path d='M{} {} {}Z' fill='{}' stroke='none'/>\n", xy(middle + ahead),
                     xy(middle - ahead + ahead.turned()), xy(middle - ahead - ahead.turned()),
                     colour);
}

std::string line(const Curve& curve, double width, const Pen& pen, std::string_view detail) {
  return fmt::format(
      "<path class='stroke' d='{}' stroke-width='{:.1f}'{}>{}</path>\n", path_data(curve), width,
      pen.dashes.empty() ? "" : fmt::format(" stroke-dasharray='{}'", pen.dashes), tooltip(detail));
}

/// Marks differ in shape, so they need no colour to be told apart.
std::string cross(Point middle) {
  const Point one = Point{1, 1} * (mark_radius * 0.7);
  const std::string data = fmt::format("M{} {}M{} {}", xy(middle - one), xy(middle + one),
                                       xy(middle - one.turned()), xy(middle + one.turned()));
  return fmt::format(
      "<g class='cut' stroke-linecap='round'><path d='{0}' stroke='#fff' stroke-width='6'/>"
      "<path d='{0}' stroke-width='3'/></g>\n",
      data);
}

std::string ring(Point middle) {
  return fmt::format("<circle class='cut' cx='{:.1f}' cy='{:.1f}' r='{}' stroke-width='2.5'/>\n",
                     middle.x, middle.y, mark_radius);
}

std::string square(Point middle) {
  constexpr double half = mark_radius - 1;
  return fmt::format(
      "<rect class='end' x='{0:.1f}' y='{1:.1f}' width='{2}' height='{2}' stroke-width='2.5'/>\n",
      middle.x - half, middle.y - half, 2 * half);
}

std::string draw_links(const Topology& topology, const Layout& layout) {
  std::string text = fmt::format("<g id='links' stroke='{}' stroke-width='1.2'>\n", link_colour);
  for (LinkIndex link = 0; link < topology.link_count(); ++link) {
    text += fmt::format("<path id='l{}' d='{}'>{}</path>\n", link, path_data(layout.links[link]),
                        tooltip(topology.link_id(link)));
    if (topology.link(link).one_way) text += arrow(layout.links[link], 1, link_colour);
  }
  return text + "</g>\n";
}

std::string draw_layer(const Layer& layer, std::size_t number, const Layout& layout) {
  std::string text = fmt::format("<g id='layer{}' class='layer' stroke='{}'>{}\n", number,
                                 layer.pen.colour, tooltip(layer.caption));
  for (std::size_t place = 0; place < layer.strokes.size(); ++place) {
    const Stroke& stroke = layer.strokes[place];
    const Curve& curve = layout.strokes[number][place];
    text += line(curve, stroke.width, layer.pen, stroke.detail);
    if (stroke.from) text += arrow(curve, stroke.width, layer.pen.colour);
  }
  for (const LinkIndex link : layer.cut_links) text += cross(layout.links[link].at(0.5));
  for (const NodeIndex node : layer.cut_nodes) text += ring(layout.nodes[node]);
  for (const NodeIndex node : layer.ends) text += square(layout.nodes[node]);
  return text + "</g>\n";
}

std::string draw_nodes(const Topology& topology, const Layout& layout) {
  std::string text = "<g id='nodes' fill='#fff' stroke='#333' stroke-width='1.5'>\n";
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    text += fmt::format("<circle id='n{}' cx='{:.1f}' cy='{:.1f}' r='{}'>{}</circle>\n", node,
                        layout.nodes[node].x, layout.nodes[node].y, node_radius,
                        tooltip(topology.name(node)));
  }
  return text + "</g>\n";
}

/// Widths are estimates, so the text clings to the side of its box that faces its point.
std::string draw_label(const Label& label) {
  const Box& box = label.box;
  const Point nearest{std::clamp(label.point.x, box.low.x, box.high.x),
                      std::clamp(label.point.y, box.low.y, box.high.y)};
  std::string_view anchor = "middle";
  if (nearest.x != label.point.x) anchor = nearest.x > label.point.x ? "start" : "end";
  std::string_view style;
  if (label.kind == Label::Kind::marked_node) style = " font-weight='bold'";
  if (label.kind == Label::Kind::figure) style = " font-style='italic' fill='#555'";
  const std::string text =
      fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'{}>{}</text>\n", nearest.x,
                  box.low.y + label_size * 0.92, anchor, style, markup_text(label.text));
  const Point start = label.point + (nearest - label.point).unit() * node_radius;
  return text +
         (label.far
              ? fmt::format(
                    "<path d='M{} {}' stroke='#333' stroke-width='0.7' stroke-dasharray='2 2'/>\n",
                    xy(start), xy(nearest))
              : "");
}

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
    text_ += fmt::format("<g transform='translate({})'>\n{}</g>\n",
                         xy(Point{0, height_} - area.low), map);
    height_ += area.size().y;
  }

  std::string file(std::string_view title) const {
    return fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{0:.0f}' height='{1:.0f}' viewBox='0 0 "
        "{0:.0f} {1:.0f}' "
        "font-family='sans-serif' fill='#1B1F23'>\n{2}\n<rect width='100%' height='100%' "
        "fill='#fff'/>\n{3}</svg>\n",
        width_, height_ + padding * scale_, tooltip(title), text_);
  }

 private:
  static constexpr double padding = 14;

  double scale_;
  double width_;
  double height_ = padding * scale_;
  std::string text_;
};

}  // namespace

std::string markup_text(std::string_view text) { return escape_markup(printable(text)); }

std::string remark_for(const Picture& picture, const Layout& layout) {
  if (layout.unlabelled_nodes == 0) return picture.remark;
  return fmt::format("{} For lack of room, the names of {} show only on hover.", picture.remark,
                     counted(layout.unlabelled_nodes, "node"));
}

std::string svg_map(const Topology& topology, const Picture& picture, const Layout& layout) {
  std::string text = "<g fill='none'>\n" + draw_links(topology, layout);
  for (std::size_t layer = 0; layer < picture.layers.size(); ++layer)
    text += draw_layer(picture.layers[layer], layer, layout);
  text += "</g>\n" + draw_nodes(topology, layout);
  text += fmt::format(
      "<g id='labels' font-size='{}' stroke='#fff' stroke-width='3' stroke-linejoin='round' "
      "paint-order='stroke' text-rendering='geometricPrecision'>\n",
      label_size);
  for (const Label& label : layout.labels) text += draw_label(label);
  return text + "</g>\n";
}

std::string svg_swatch(const Layer& layer) {
  const Point middle = swatch_size * 0.5;
  std::string text = fmt::format("<g fill='none' stroke='{}'>", layer.pen.colour);
  if (!layer.strokes.empty()) {
    text += fmt::format("<path d='M0,{} h{}' stroke-width='4' stroke-dasharray='{}'/>", middle.y,
                        swatch_size.x, layer.pen.dashes.empty() ? "none" : layer.pen.dashes);
  } else if (!layer.ends.empty()) {
    text += square(middle);
  } else {
    const Point apart{layer.cut_links.empty() || layer.cut_nodes.empty() ? 0 : mark_radius - 1, 0};
    if (!layer.cut_nodes.empty()) text += ring(middle - apart);
    if (!layer.cut_links.empty()) text += cross(middle + apart);
  }
  return text + "</g>";
}

std::string picture_svg(const Topology& topology, const Picture& picture, const Layout& layout) {
  Margins margins(layout.area.size().x);
  margins.add_line(picture.title, 17);
  margins.add_line(remark_for(picture, layout), 13, " fill='#555'");
  margins.add_map(svg_map(topology, picture, layout), layout.area);
  const std::size_t listed = std::min(picture.layers.size(), max_legend_entries);
  for (const Layer& layer : std::span(picture.layers).first(listed))
    margins.add_line(layer.caption, 13, " class='legend'", svg_swatch(layer));
  if (listed < picture.layers.size())
    margins.add_line(fmt::format("And {} more.", picture.layers.size() - listed), 13);
  return margins.file(picture.title);
}

}  // namespace menger
