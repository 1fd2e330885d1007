#include "menger/render/answer_text.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "menger/render/safe_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

using Ends = std::pair<std::string_view, std::string_view>;

std::map<Ends, int> count_hops(const std::vector<Path>& paths) {
  std::map<Ends, int> uses;
  for (const Path& path : paths) {
    for (std::size_t hop = 1; hop < path.nodes.size(); ++hop) {
      ++uses[{path.nodes[hop - 1], path.nodes[hop]}];
    }
  }
  return uses;
}

/// Names a link only where the nodes do not tell two paths' hops apart.
std::string route(const Path& path, const std::map<Ends, int>& uses) {
  std::string text = path.nodes.at(0);
  for (std::size_t hop = 1; hop < path.nodes.size(); ++hop) {
    const bool parallel = uses.at({path.nodes[hop - 1], path.nodes[hop]}) > 1;
    text += parallel ? fmt::format(" -[{}]-> ", path.links.at(hop - 1)) : " -> ";
    text += path.nodes[hop];
  }
  return text;
}

std::string paths_text(const Answer& answer) {
  const std::map<Ends, int> uses = count_hops(answer.paths);
  std::vector<TextRow> rows;
  for (const Path& path : answer.paths) {
    rows.push_back(
        {fmt::format("{}.", rows.size() + 1), "cost " + format_cost(path.cost), route(path, uses)});
  }
  const std::string noun = fmt::format("{}-disjoint path", name_of(answer.disjoint));
  return fmt::format("{} from {} to {}, total cost {}:\n{}", counted(answer.paths.size(), noun),
                     printable(answer.from), printable(answer.to), format_cost(answer.cost()),
                     format_table(rows, "  "));
}

std::string cut_subject(const Cut& cut) {
  if (cut.size() == 1) return cut.nodes.empty() ? "this link" : "this node";
  const std::string nodes = counted(cut.nodes.size(), "node");
  const std::string links = counted(cut.links.size(), "link");
  if (cut.nodes.empty()) return "these " + links;
  return cut.links.empty() ? "these " + nodes : nodes + " and " + links;
}

std::string cut_text(const Answer& answer) {
  if (!answer.maximum) return "There may be more: no cut proves this the maximum.\n";
  std::vector<TextRow> rows;
  for (const std::string& node : answer.cut.nodes) rows.push_back({"node " + node});
  for (const CutLink& link : answer.cut.links) {
    const bool id_adds_nothing =
        link.id == link.from + "-" + link.to || link.id == link.to + "-" + link.from;
    rows.push_back({fmt::format("link {} - {}{}", link.from, link.to,
                                id_adds_nothing ? "" : " [" + link.id + "]")});
  }
  return fmt::format("That is the maximum: losing {} would cut {} off from {}:\n{}",
                     cut_subject(answer.cut), printable(answer.to), printable(answer.from),
                     format_table(rows, "  "));
}

}  // namespace

std::string stats_text(const Stats& stats) {
  std::string text =
      "Answered in " + format_span(std::chrono::duration<double, std::micro>(stats.micros));
  if (stats.steps) text += ", " + counted(*stats.steps, "step");
  if (stats.messages > 0) text += ", " + counted(stats.messages, "message");
  return text + ".\n";
}

std::string answer_text(const Answer& answer) {
  if (answer.paths.empty()) {
    return fmt::format("No path from {} to {}.\n{}", printable(answer.from), printable(answer.to),
                       stats_text(answer.stats));
  }
  return paths_text(answer) + cut_text(answer) + stats_text(answer.stats);
}

}  // namespace menger
