// The pictures of flows and of traffic: a link's width shows its flow, and its colour how full it
// is.

#include <fmt/core.h>

#include <algorithm>

#include "menger/picture/pictures.hpp"
#include "menger/render/flow_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

/// With more, the figures would bury the network; they are still shown on hover.
constexpr std::size_t max_links_with_figures = 60;
constexpr double least_width = 1.5;
constexpr double most_width = 7;
/// Below 1 by more than rounding.
constexpr double full = 1 - 1e-6;

struct LoadClass {
  double below;
  const char* caption;
  Pen pen;
};

std::string short_number(double value) {
  return value >= 100 && value < 1e7 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

std::string remark_on_loads(std::size_t links) {
  return fmt::format("Width shows flow. {} flow/capacity.",
                     links <= max_links_with_figures ? "Figures are" : "Hover for");
}

/// A layer for each class that has links. The last class takes all that the others leave.
template <typename UsedLink>
std::vector<Layer> load_layers(const Topology& topology, const std::vector<UsedLink>& links,
                               std::span<const LoadClass> classes) {
  double most = 0;
  for (const UsedLink& link : links) most = std::max(most, link.flow);
  std::vector<Layer> layers(classes.size());
  for (const UsedLink& link : links) {
    if (link.flow <= 0) continue;
    const double load = link.flow / link.capacity;
    const auto fits = std::find_if(classes.begin(), classes.end() - 1,
                                   [load](const LoadClass& each) { return load < each.below; });
    const std::string figures = short_number(link.flow) + '/' + short_number(link.capacity);
    layers[fits - classes.begin()].strokes.push_back(
        {link_in_picture(topology, link.id), topology.node(link.from),
         least_width + (most_width - least_width) * link.flow / most,
         links.size() <= max_links_with_figures ? figures : "",
         fmt::format("{} \u2192 {}: {} ({:.0f}%)", link.from, link.to, figures, 100 * load)});
  }
  for (std::size_t place = 0; place < classes.size(); ++place) {
    layers[place].caption =
        fmt::format("{} ({})", classes[place].caption, layers[place].strokes.size());
    layers[place].pen = classes[place].pen;
  }
  std::erase_if(layers, [](const Layer& layer) { return layer.strokes.empty(); });
  return layers;
}

}  // namespace

Picture picture_of(const Topology& topology, const Flow& flow) {
  const std::array<LoadClass, 2> classes{
      {{full, "Links with room to spare", numbered_pen(0)}, {0, "Full links", numbered_pen(1)}}};
  Picture picture{flow_headline(flow), remark_on_loads(flow.links.size()),
                  load_layers(topology, flow.links, classes)};
  if (!flow.cut.empty()) {
    Layer& cut = picture.layers.emplace_back(
        Layer{"Cut: " + counted(flow.cut.size(), "link"), "No more can pass these links."});
    for (const CutLink& link : flow.cut)
      cut.cut_links.push_back(link_in_picture(topology, link.id));
  }
  if (!flow.from.empty()) {
    picture.layers.push_back({.caption = "Source and target",
                              .detail = flow.from + ", " + flow.to,
                              .ends = {topology.node(flow.from), topology.node(flow.to)}});
  }
  return picture;
}

Picture picture_of(const Topology& topology, const Assignment& assignment) {
  // Hard capacities are met only to within the gap.
  const double at_capacity = assignment.capacitated ? 0.99 : full;
  const std::array<LoadClass, 4> classes{{{0.5, "Under 50% of capacity", numbered_pen(5)},
                                          {0.8, "50% to 80%", numbered_pen(0)},
                                          {at_capacity, "Over 80%", numbered_pen(4)},
                                          {0, "At capacity or over", numbered_pen(7)}}};
  return {assignment_headline(assignment), remark_on_loads(assignment.links.size()),
          load_layers(topology, assignment.links, classes)};
}

}  // namespace menger
