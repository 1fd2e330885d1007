#include "menger/render/audit_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "menger/formats/text/safe_text.hpp"
#include "menger/render/answer_text.hpp"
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
  return constraints_text(report.constraints) + overloaded_text(report.overloaded) + text;
}

/// `described` has the text of those failures that do not go by their names.
std::string list_text(const AuditReport& report, Disjoint kind, std::string_view noun,
                      const std::map<std::string, std::string>& described = {}) {
  std::vector<TextRow> rows;
  for (const SingleFailure& failure : report.single_failures) {
    if (failure.kind != kind) continue;
    const auto known = described.find(failure.name);
    rows.push_back({known == described.end() ? failure.name : known->second,
                    "strands " + counted(failure.stranded, "node")});
  }
  const std::size_t count = rows.size();
  if (count == 0)
    return kind == Disjoint::srlg ? "\nNo risk group's loss would split the network.\n"
                                  : fmt::format("\nNo {}s.\n", noun);
  rows.resize(std::min(count, max_listed));
  const std::string more =
      count > max_listed
          ? fmt::format("  and {} more; --format json lists all\n", count - max_listed)
          : "";
  return fmt::format("\n{}, whose loss would split the network:\n{}{}", counted(count, noun),
                     format_table(rows, "  "), more);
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

std::string overloaded_text(const std::vector<std::string>& nodes) {
  if (nodes.empty()) return "";
  return printable(fmt::format("Overloaded, and so left out: {}.", fmt::join(nodes, ", "))) + '\n';
}

std::string audit_text(const AuditReport& report) {
  std::map<std::string, std::string> bridges;
  for (const Bridge& link : report.bridges)
    bridges[link.id] = link_text(link.id, link.from, link.to);
  return heading(report) + list_text(report, Disjoint::link, "bridge", bridges) +
         list_text(report, Disjoint::node, "cut node") +
         (report.risk_groups == 0 ? "" : list_text(report, Disjoint::srlg, "risk group")) +
         pairs_text(report) + worst_text(report);
}

}  // namespace menger
