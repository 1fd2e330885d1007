#include "menger/formats/interpretation/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/formats/text/spelling.hpp"

namespace menger {
namespace {

bool stands_alone(const LinkRows& links, std::uint32_t row) {
  const auto touches = [&](const Cell& end) {
    return end.row != row && (end.text == links.from[row].text || end.text == links.to[row].text);
  };
  return std::ranges::none_of(links.from.cells, touches) &&
         std::ranges::none_of(links.to.cells, touches);
}

/// As under the header "u v".
bool opens_with_odd_names(const LinkRows& links) {
  const auto fits = [](const Cell& end) {
    return to_number(end.text).has_value() == (end.row > 0);
  };
  return links.rows > 1 && std::ranges::all_of(links.from.cells, fits) &&
         std::ranges::all_of(links.to.cells, fits);
}

bool opens_with_counts(const LinkRows& links) {
  const auto nodes = to_number(links.from[0].text);
  if (!nodes || to_number(links.to[0].text) != links.rows - 1) return false;
  const auto is_counted = [most = *nodes](const Cell& end) {
    return end.row == 0 || to_number(end.text).value_or(most + 1) <= most;
  };
  return std::ranges::all_of(links.from.cells, is_counted) &&
         std::ranges::all_of(links.to.cells, is_counted);
}

bool holds(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// What tables have for a missing value, a rule or a comment, or an arrow that lacks its spaces.
bool is_placeholder_or_mark(std::string_view name) {
  static constexpr auto placeholders =
      std::to_array<std::string_view>({"NA", "N/A", "n/a", "NULL", "NaN", "nan", "None", "\\N"});
  return name.starts_with('#') || name.starts_with("//") || holds(name, "->") ||
         name.find_first_not_of("-=_.:?*<>{}") == std::string_view::npos ||
         std::ranges::find(placeholders, name) != placeholders.end();
}

void warn_of_names(const Topology& topology, std::vector<std::string>& warnings) {
  std::vector<std::string_view> marks;
  std::vector<std::string_view> twins;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    const std::string_view name = topology.name(node);
    if (is_placeholder_or_mark(name)) marks.push_back(name);
    if (name.ends_with(".0") && topology.find_node(name.substr(0, name.size() - 2)))
      twins.push_back(name);
  }
  if (!marks.empty()) {
    warnings.push_back(
        fmt::format("Nodes whose names look like placeholders or marks, such as '{}': {}; put '# ' "
                    "before a line that is no link.",
                    excerpt(marks.front()), marks.size()));
  }
  if (!twins.empty()) {
    warnings.push_back(fmt::format(
        "Names that also occur without their '.0', and so make two nodes, such as '{}': {}.",
        excerpt(twins.front()), twins.size()));
  }
}

void warn_of_near_names(const Topology& topology, std::vector<std::string>& warnings) {
  NameTable plain_names;
  std::vector<NodeIndex> first_of;
  std::vector<std::pair<NodeIndex, NodeIndex>> twins;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    std::string plain = folded(topology.name(node));
    plain.resize(plain.find_last_not_of(" .,;:!?") + 1);
    if (plain.empty()) continue;
    const auto [number, is_new] = plain_names.insert(plain);
    if (is_new) {
      first_of.push_back(node);
    } else {
      twins.emplace_back(first_of[number], node);
    }
  }
  if (twins.empty()) return;
  warnings.push_back(
      fmt::format("Names that differ from another only in case, width or end punctuation, and so "
                  "make two nodes, such as '{}' and '{}': {}.",
                  excerpt(topology.name(twins.front().first)),
                  excerpt(topology.name(twins.front().second)), twins.size()));
}

/// As in "P,Q 1 0", where the second field is no node at all.
void warn_of_pairs_in_one_field(const Topology& topology, std::vector<std::string>& warnings) {
  const auto is_pair = [&](NodeIndex node) {
    return topology.name(node).find_first_of(",;|") != std::string_view::npos;
  };
  if (topology.link_count() == 0 || !std::ranges::all_of(topology.links(), [&](const Link& link) {
        return is_pair(link.from) && !is_pair(link.to);
      }))
    return;
  warnings.push_back(
      fmt::format("Every first field, such as '{}', seems to hold both ends of its link, but is "
                  "read as one node; part all fields alike.",
                  excerpt(topology.name(topology.link(0).from))));
}

bool suggests_direction(std::string_view heading) {
  if (heading.starts_with("reversecost")) return false;
  return holds(heading, "direction") || heading.starts_with("reverse") || heading == "dir" ||
         heading == "arrows" || heading == "twoway";
}

bool suggests_cost(std::string_view heading) {
  return holds(heading, "cost") || holds(heading, "weight") || holds(heading, "metric") ||
         heading == "value";
}

}  // namespace

void warn_of_first_link(NetworkTable& table) {
  const LinkRows& links = table.links;
  const bool has_enough = links.rows >= 3;
  const bool alone = opens_with_odd_names(links) ||
                     (has_enough && stands_alone(links, 0) && !stands_alone(links, links.rows - 1));
  if (!alone && !(has_enough && opens_with_counts(links))) return;
  table.warnings.push_back(
      fmt::format("Line {} is read as a link, though {}; if it is none, put '# ' before it.",
                  links.from[0].line,
                  alone ? "no other touches it" : "it also counts the nodes and the links"));
}

std::vector<std::string> find_warnings(const LoadedTopology& loaded, const ReadOptions& options) {
  const Reading& reading = loaded.reading;
  std::vector<std::string> warnings;
  if (reading.format == FileFormat::csv || reading.format == FileFormat::edge_list) {
    warn_of_names(loaded.topology, warnings);
    warn_of_near_names(loaded.topology, warnings);
    warn_of_pairs_in_one_field(loaded.topology, warnings);
  }
  const auto is_free = [](const Link& link) { return link.cost == 0 && !link.reverse_cost; };
  if (options.cost.empty() && loaded.topology.link_count() > 1 &&
      reading.format != FileFormat::yaml && std::ranges::all_of(loaded.topology.links(), is_free))
    warnings.push_back(
        fmt::format("Every link's '{}' is 0, so all paths cost the same; choose another attribute "
                    "with --cost, or --cost hops.",
                    excerpt(reading.cost)));

  const auto find_ignored = [&reading](bool (*suggests)(std::string_view)) {
    const auto& ignored = reading.ignored_link_attributes;
    const auto found = std::ranges::find_if(ignored, suggests, plain_heading);
    return found == ignored.end() ? std::string() : excerpt(*found);
  };
  if (const std::string name = find_ignored(suggests_direction);
      !name.empty() && !options.directed) {
    warnings.push_back(
        fmt::format("'{}' is not read as the links' direction; give them a 'directed' of true or "
                    "false, or use --directed or --undirected.",
                    name));
  }
  // SNDlib's costs are prices, which paths seldom mean.
  if (const std::string name = find_ignored(suggests_cost);
      !name.empty() && options.cost.empty() && reading.cost == "hops" &&
      reading.reverse_cost.empty() && reading.format != FileFormat::sndlib) {
    warnings.push_back(fmt::format("Each link costs 1; choose --cost '{}' or --cost hops.", name));
  }
  return warnings;
}

}  // namespace menger
