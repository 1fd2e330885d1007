#include "menger/formats/readers/dot_attributes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "menger/formats/text/markup.hpp"
#include "menger/formats/text/text.hpp"

namespace menger {
namespace {

void keep_last_values(Attributes& attributes) {
  for (const Column& known : attributes.columns()) {
    std::vector<Cell>& cells = attributes[known.name].cells;
    if (!std::ranges::is_sorted(cells, {}, &Cell::row))
      std::ranges::stable_sort(cells, {}, &Cell::row);
    const auto same_row = [](const Cell& left, const Cell& right) { return left.row == right.row; };
    cells.erase(cells.begin(), std::unique(cells.rbegin(), cells.rend(), same_row).base());
    std::erase_if(cells, [](const Cell& cell) { return cell.empty(); });
  }
}

std::vector<Cell> take_cells(Attributes& attributes, std::string_view name) {
  return std::exchange(attributes[name].cells, {});
}

/// One default label serves any number of nodes, so what they come to is bounded.
void expand_labels(NetworkTable& table, std::size_t file_bytes) {
  constexpr std::size_t max_usual_label_bytes = 100;
  std::size_t growth = 0;
  Column& labels = table.nodes.attributes["label"];
  for (const Cell& label : std::exchange(labels.cells, {})) {
    std::string_view text = label.text;
    if (text.find_first_of("\\&") != std::string_view::npos) {
      const std::string_view id = table.nodes.id[label.row].text;
      text = text == "\\N" ? id : table.keep(decode_entities(unescape_dot(text, id)));
      growth += text.size() - std::min(text.size(), id.size() + max_usual_label_bytes);
      if (growth > file_bytes + max_expansion) {
        throw error_at(table.file, label.line,
                       fmt::format("labels expand to more than {} bytes", max_expansion));
      }
    }
    labels.add(label.row, trim(text), label.line);
  }
}

/// `pos` is "x,y", maybe with a third coordinate, or with a "!" that pins the node.
void split_positions(Attributes& nodes) {
  if (!nodes["x"].empty() || !nodes["y"].empty()) return;
  for (const Cell& position : take_cells(nodes, "pos")) {
    std::string_view rest = position.text;
    for (const auto* axis : {"x", "y"}) {
      const std::string_view number = rest.substr(0, rest.find_first_of(",!"));
      nodes[axis].add(position.row, trim(number), position.line);
      rest.remove_prefix(std::min(number.size() + 1, rest.size()));
    }
  }
}

/// A link leads the way that its arrows point.
void apply_arrows(NetworkTable& table) {
  LinkRows& links = table.links;
  for (const Cell& arrows : take_cells(links.attributes, "dir")) {
    const bool one_way = arrows.text == "forward" || arrows.text == "back";
    if (!one_way && arrows.text != "none" && arrows.text != "both") {
      throw error_at(
          table.file, arrows.line,
          fmt::format("dir is '{}', not forward, back, both or none", excerpt(arrows.text)));
    }
    if (arrows.text == "back") std::swap(links.from.cells[arrows.row], links.to.cells[arrows.row]);
    links.directed.add(arrows.row, one_way ? "true" : "false", arrows.line);
  }
  for (const Cell& head : links.attributes["arrowhead"].cells) {
    if (head.text == "none") table.drawn_without_one_arrow.push_back(head.row);
  }
}

void warn_of_invisible_edges(NetworkTable& table) {
  const auto& styles = table.links.attributes["style"].cells;
  const auto is_invisible = [](const Cell& style) { return style.text.starts_with("invis"); };
  const auto first = std::ranges::find_if(styles, is_invisible);
  if (first == styles.end()) return;
  table.warnings.push_back(fmt::format(
      "Invisible edges, as on line {}, which count as links: {}; remove those that only shape the "
      "drawing.",
      first->line, std::ranges::count_if(styles, is_invisible)));
}

}  // namespace

std::string unescape_dot(std::string_view text, std::optional<std::string_view> node) {
  std::string plain;
  while (!text.empty()) {
    const char escaped = text.size() > 1 && text[0] == '\\' ? text[1] : '\0';
    if (escaped == '"' || escaped == '\\') {
      plain += escaped;
    } else if (node && (escaped == 'n' || escaped == 'l' || escaped == 'r')) {
      plain += ' ';
    } else if (node && escaped == 'N') {
      plain += std::exchange(*node, {});
    } else if (escaped != '\n') {
      plain += text.substr(0, escaped == '\0' ? 1 : 2);
    }
    text.remove_prefix(escaped == '\0' ? 1 : 2);
  }
  return plain;
}

void settle_dot_attributes(NetworkTable& table, std::size_t file_bytes) {
  keep_last_values(table.nodes.attributes);
  keep_last_values(table.links.attributes);
  expand_labels(table, file_bytes);
  split_positions(table.nodes.attributes);
  apply_arrows(table);
  warn_of_invisible_edges(table);
  table.links.id.cells = take_cells(table.links.attributes, "id");
  table.drop_repeated_link_ids();
}

}  // namespace menger
