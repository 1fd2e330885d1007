// The output of BRITE, after Medina, Lakhina, Matta and Byers, "BRITE: Universal Topology
// Generation from a User's Perspective": a section of nodes and one of edges, each with its count.

#include <fmt/core.h>

#include "menger/formats/readers/readers.hpp"
#include "menger/formats/text/word_lines.hpp"

namespace menger {
namespace {

/// Reads the rows under a line such as "Nodes: ( 20 )", up to the section `until`.
template <typename ReadRow>
void read_brite_section(WordLines& lines, std::string_view name, std::string_view until,
                        const ReadRow& read_row) {
  std::vector<std::string_view> words;
  if (!lines.words().empty()) split_words(lines.text(), " \t():", words);
  if (words.size() != 2 || words[0] != name) lines.fail(fmt::format("expected '{}: ( N )'", name));
  const std::uint32_t declared = lines.whole_number(words[1]);
  std::uint32_t rows = 0;
  while (lines.next() && (until.empty() || !lines.text().starts_with(until))) read_row(rows++);
  if (rows == declared) return;
  lines.fail(
      fmt::format("{} {} are declared, but the file has {}", declared, lower_case(name), rows));
}

void read_brite_node(const WordLines& lines, std::uint32_t row, NodeRows& nodes) {
  const auto& words = lines.words();
  if (words.size() < 3) lines.fail("expected a node: id x y in-degree out-degree AS type");
  nodes.id.add(row, words[0], lines.line());
  nodes.attributes["x"].add(row, words[1], lines.line());
  nodes.attributes["y"].add(row, words[2], lines.line());
  nodes.rows = row + 1;
}

void read_brite_edge(const WordLines& lines, std::uint32_t row, LinkRows& links) {
  constexpr std::size_t direction_field = 9;
  const auto& words = lines.words();
  if (words.size() < 6)
    lines.fail("expected an edge: id from to length delay bandwidth AS AS type");
  links.id.add(row, words[0], lines.line());
  links.from.add(row, words[1], lines.line());
  links.to.add(row, words[2], lines.line());
  std::size_t field = 3;
  for (const auto* name : {"length", "delay", "capacity"}) {
    // BRITE writes -1 for what its model does not define.
    const std::string_view value = words[field++];
    if (to_number(value) != -1) links.attributes[name].add(row, value, lines.line());
  }
  if (words.size() > direction_field && words[direction_field] == "D")
    links.directed.add(row, "true", lines.line());
  links.rows = row + 1;
}

}  // namespace

bool looks_like_brite(const TextFile& file) {
  WordLines lines(file);
  return lines.next() && lines.text().starts_with("Topology:") &&
         lines.text().find("Nodes") != std::string_view::npos && lines.text().ends_with(')');
}

NetworkTable read_brite_table(const TextFile& file) {
  NetworkTable table{file.name};
  table.ids_name_entries = true;
  WordLines lines(file);
  while (lines.next() && !lines.text().starts_with("Nodes")) continue;
  read_brite_section(lines, "Nodes", "Edges",
                     [&](std::uint32_t row) { read_brite_node(lines, row, table.nodes); });
  read_brite_section(lines, "Edges", "",
                     [&](std::uint32_t row) { read_brite_edge(lines, row, table.links); });
  return table;
}

}  // namespace menger
