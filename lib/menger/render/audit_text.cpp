#include "menger/render/audit_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

constexpr std::size_t max_listed = 20;

std::string link_text(const std::string& id, const std::string& from, const std::string& to) {
  const bool id_adds_nothing = id == from + "-" + to || id == to + "-" + from;
  return fmt::format("{} - {}{}", from, to, id_adds_nothing ? "" : " [" + id + "]");
}

std::string heading(const AuditReport& report) {
  const auto& sizes = report.component_sizes;
  std::string text = fmt::format("{} and {} in {}", counted(report.nodes, "node"),
                                 counted(report.links, "link"), counted(sizes.size(), "component"));
  if (sizes.size() > 1) text += ", the largest of " + counted(sizes.front(), "node");
  if (report.topology_version) {
    text += fmt::format(" (topology version {})", *report.topology_version);
  }
  text += ".\n";
  if (report.ordered) text += "Components, bridges and cut nodes ignore which way links lead.\n";
  return text;
}

template <typename Item, typename Describe>
std::string list_text(const std::vector<Item>& items, std::string_view noun, Describe describe) {
  if (items.empty()) return fmt::format("\nNo {}s.\n", noun);
  std::vector<TextRow> rows;
  for (std::size_t i = 0; i < std::min(items.size(), max_listed); ++i) {
    rows.push_back({describe(items[i])});
  }
  if (items.size() > max_listed) {
    rows.push_back(
        {fmt::format("and {} more; --format json lists all", items.size() - max_listed)});
  }
  return fmt::format("\n{}, whose loss would split the network:\n{}", counted(items.size(), noun),
                     format_table(rows, "  "));
}

/// Never rounds some to none, or most to all.
std::string share_text(std::uint64_t part, std::uint64_t whole) {
  const double percent = 100 * static_cast<double>(part) / static_cast<double>(whole);
  if (percent < 0.1) return "<0.1%";
  return percent > 99.9 && part < whole ? ">99.9%" : fmt::format("{:.1f}%", percent);
}

std::string pairs_text(const AuditReport& report) {
  if (report.pairs == 0) return "";
  const std::uint64_t examined = report.sample ? *report.sample : report.pairs;
  std::vector<TextRow> rows{{"PATHS", "PAIRS", "SHARE"}};
  for (const auto& [paths, pairs] : report.pairs_by_paths) {
    rows.push_back({std::to_string(paths), std::to_string(pairs), share_text(pairs, examined)});
  }
  return fmt::format("\nThe most {}-disjoint paths, for {}{}:\n{}", name_of(report.disjoint),
                     report.sample ? fmt::format("a random sample of {} out of ", examined) : "",
                     counted(report.pairs, report.ordered ? "ordered pair" : "pair"),
                     format_table(rows, "  "));
}

std::string cut_text(const Cut& cut) {
  std::string text;
  for (const std::string& node : cut.nodes) text += ", node " + node;
  for (const CutLink& link : cut.links) text += ", link " + link_text(link.id, link.from, link.to);
  return text.empty() ? "none needed" : text.substr(2);
}

std::string worst_text(const AuditReport& report) {
  if (report.worst.empty()) return "";
  std::vector<TextRow> rows{{"FROM", "TO", "PATHS", "CUT"}};
  for (const Answer& answer : report.worst) {
    rows.push_back(
        {answer.from, answer.to, std::to_string(answer.paths.size()), cut_text(answer.cut)});
  }
  return fmt::format("\nThe worst pairs{}, one for each cut:\n{}",
                     report.sample ? " of the sample" : "", format_table(rows, "  "));
}

}  // namespace

std::string audit_text(const AuditReport& report) {
  const auto bridge = [](const Bridge& link) { return link_text(link.id, link.from, link.to); };
  return heading(report) + list_text(report.bridges, "bridge", bridge) +
         list_text(report.cut_nodes, "cut node", [](const std::string& name) { return name; }) +
         pairs_text(report) + worst_text(report);
}

}  // namespace menger
