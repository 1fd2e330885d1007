#include "menger/render/answer_text.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "menger/formats/text/safe_text.hpp"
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
  std::set<std::string> named;
  for (std::size_t hop = 1; hop < path.nodes.size(); ++hop) {
    if (uses.at({path.nodes[hop - 1], path.nodes[hop]}) > 1) named.insert(path.links.at(hop - 1));
  }
  return route_text(path, named);
}

std::string_view risk_adjective(const Answer& answer) {
  return is_node_disjoint(answer.disjoint) ? "node- and risk-disjoint" : "risk-disjoint";
}

std::string path_noun(const Answer& answer) {
  if (answer.shared && *answer.shared != Shared{}) return "path";
  if (is_risk_disjoint(answer.disjoint))
    return answer.paths.size() > 1 ? fmt::format("{} path", risk_adjective(answer)) : "path";
  return fmt::format("{}-disjoint path", name_of(answer.disjoint));
}

std::string paths_text(const Answer& answer) {
  const std::map<Ends, int> uses = count_hops(answer.paths);
  std::vector<TextRow> rows;
  for (const Path& path : answer.paths) {
    rows.push_back(
        {fmt::format("{}.", rows.size() + 1), "cost " + format_cost(path.cost), route(path, uses)});
  }
  return answer_headline(answer) + ":\n" + format_table(rows, "  ");
}

std::string cut_subject(const Cut& cut) {
  if (cut.size() == 1) return cut.nodes.empty() ? "this link" : "this node";
  const std::string nodes = counted(cut.nodes.size(), "node");
  const std::string links = counted(cut.links.size(), "link");
  if (cut.nodes.empty()) return "these " + links;
  return cut.links.empty() ? "these " + nodes : nodes + " and " + links;
}

std::string_view under_constraints(const Answer& answer) {
  return answer.constraints == Constraints{} ? "" : " under these constraints";
}

std::string cut_text(const Answer& answer) {
  std::vector<TextRow> rows;
  for (const std::string& node : answer.cut.nodes) rows.push_back({"node " + node});
  for (const CutLink& link : answer.cut.links) {
    const bool id_adds_nothing =
        link.id == link.from + "-" + link.to || link.id == link.to + "-" + link.from;
    rows.push_back({fmt::format("link {} - {}{}", link.from, link.to,
                                id_adds_nothing ? "" : " [" + link.id + "]")});
  }
  return fmt::format("That is the maximum{}: losing {} would cut {} off from {}:\n{}",
                     under_constraints(answer), cut_subject(answer.cut), printable(answer.to),
                     printable(answer.from), format_table(rows, "  "));
}

std::string shared_text(const Shared& shared) {
  std::vector<TextRow> rows;
  for (const std::string& node : shared.nodes) rows.push_back({"node " + node});
  for (const std::string& link : shared.links) rows.push_back({"link " + link});
  if (rows.empty()) return "Nothing had to be shared.\n";
  return "The paths are not disjoint. They share:\n" + format_table(rows, "  ");
}

/// What is known of the paths beyond what a cut says.
std::string verdict_text(const Answer& answer) {
  const bool is_single = is_risk_disjoint(answer.disjoint) && answer.paths.size() == 1;
  if (answer.stopped) {
    return fmt::format(
        "The search was stopped at the deadline: {}.\n",
        is_single ? fmt::format("it found no {} pair, but there may be one", risk_adjective(answer))
                  : "this is the best so far, and there may be better");
  }
  if (is_single)
    return fmt::format("No {} pair exists{}.\n", risk_adjective(answer), under_constraints(answer));
  if (answer.shared) return shared_text(*answer.shared);
  if (answer.maximum) return "";
  if (is_risk_disjoint(answer.disjoint))
    return fmt::format("They share no {} and no risk group.\n",
                       name_of(without_risks(answer.disjoint)));
  return "There may be more: no cut proves this the maximum.\n";
}

std::string footer_text(const Answer& answer) {
  if (!answer.topology_version) return stats_text(answer.stats);
  return fmt::format("Topology version {}. {}", *answer.topology_version, stats_text(answer.stats));
}

}  // namespace

std::string route_text(const Path& path, const std::set<std::string>& named_links) {
  std::string text = path.nodes.at(0);
  for (std::size_t hop = 1; hop < path.nodes.size(); ++hop) {
    const std::string& link = path.links.at(hop - 1);
    text += named_links.contains(link) ? fmt::format(" -[{}]-> ", link) : " -> ";
    text += path.nodes[hop];
  }
  return text;
}

std::string constraints_text(const Constraints& constraints) {
  std::vector<TextRow> rows;
  for (const std::string& node : constraints.excluded_nodes)
    rows.push_back({"without node " + node});
  for (const std::string& link : constraints.excluded_links)
    rows.push_back({"without link " + link});
  if (constraints.min_capacity) {
    rows.push_back(
        {fmt::format("only links with a capacity of {} or more", *constraints.min_capacity)});
  }
  return rows.empty() ? "" : "Constraints:\n" + format_table(rows, "  ");
}

std::string shared_risks_text(const Risks& shared, std::string_view indent) {
  if (shared.empty()) return "";
  return fmt::format("{}Shared {}: {}\n", indent, shared.size() == 1 ? "risk" : "risks",
                     printable(fmt::format("{}", fmt::join(shared, ", "))));
}

std::string stats_text(const Stats& stats) {
  std::string text =
      "Answered in " + format_span(std::chrono::duration<double, std::micro>(stats.micros));
  if (stats.steps) text += ", " + counted(*stats.steps, "step");
  if (stats.messages > 0) text += ", " + counted(stats.messages, "message");
  return text + ".\n";
}

std::string answer_headline(const Answer& answer) {
  const std::string ends =
      fmt::format("from {} to {}", printable(answer.from), printable(answer.to));
  if (answer.paths.empty()) return fmt::format("No path {}{}", ends, under_constraints(answer));
  return fmt::format("{} {}, total cost {}", counted(answer.paths.size(), path_noun(answer)), ends,
                     format_cost(answer.cost()));
}

std::string answer_text(const Answer& answer) {
  if (answer.paths.empty()) {
    return constraints_text(answer.constraints) + answer_headline(answer) + ".\n" +
           footer_text(answer);
  }
  return constraints_text(answer.constraints) + paths_text(answer) +
         shared_risks_text(answer.shared_risks()) + verdict_text(answer) +
         (answer.maximum ? cut_text(answer) : "") + footer_text(answer);
}

}  // namespace menger
