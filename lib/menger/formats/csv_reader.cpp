// A table of links, one a row, under a header that names at least their two ends.

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "menger/formats/csv_rows.hpp"
#include "menger/formats/readers.hpp"

namespace menger {
namespace {

constexpr std::uint32_t max_lines_above_header = 100;
constexpr std::string_view delimiters = ",;\t|";

struct Header {
  char delimiter;
  std::size_t offset;
  bool commented;
};

// A row with a number in it is a link, even one from "source" to "target".
bool is_header(std::string_view line, char delimiter) {
  bool has_from = false;
  bool has_to = false;
  while (!line.empty()) {
    std::string heading(line.substr(0, line.find(delimiter)));
    line.remove_prefix(std::min(heading.size() + 1, line.size()));
    std::erase(heading, '"');
    if (has_from && has_to && to_number(trim(heading))) return false;
    has_from |= is_from_heading(heading);
    has_to |= is_to_heading(heading);
  }
  return has_from && has_to;
}

/// A header in a comment, as NumPy writes it, counts only if there is no other.
std::optional<Header> find_header(const TextFile& file) {
  std::optional<Header> commented;
  std::string_view rest = file.text;
  for (std::uint32_t count = 0; count <= max_lines_above_header && !rest.empty(); ++count) {
    const std::size_t offset = file.text.size() - rest.size();
    const std::string_view line = take_line(rest);
    for (const char delimiter : delimiters) {
      if (!is_header(line, delimiter)) continue;
      if (!line.starts_with('#')) return Header{delimiter, offset, false};
      if (!commented) commented = {delimiter, offset, true};
    }
  }
  return commented;
}

Column& column_for(std::string_view heading, LinkTable& links) {
  if (is_from_heading(heading)) return links.from;
  if (is_to_heading(heading)) return links.to;
  const std::string plain = plain_heading(heading);
  if (plain == "id" || plain == "linkid" || plain == "edgeid") return links.id;
  if (plain == "directed" || plain == "oneway") return links.directed;
  return links.attributes[heading];
}

std::vector<Column*> read_header(const CsvRows& rows, NetworkTable& table) {
  std::vector<Column*> columns;
  std::unordered_map<std::string, std::string_view> by_spelling;
  for (std::string_view heading : rows.cells()) {
    if (heading.empty()) heading = table.keep(fmt::format("column {}", columns.size() + 1));
    Column& column = column_for(heading, table.links);
    if (column.name.empty()) column.name = heading;
    const auto [earlier, is_new] = by_spelling.emplace(lower_case(column.name), heading);
    if (!is_new) {
      rows.fail(fmt::format("columns '{}' and '{}' mean the same; rename or remove one",
                            excerpt(earlier->second), excerpt(heading)));
    }
    columns.push_back(&column);
  }
  return columns;
}

void read_link(const CsvRows& rows, const std::vector<Column*>& columns, LinkTable& links) {
  const auto& cells = rows.cells();
  if (cells.size() > columns.size()) {
    rows.fail(
        fmt::format("{} cells under {} headings; name each column, and quote a cell that "
                    "holds the separator",
                    cells.size(), columns.size()));
  }
  for (std::size_t i = 0; i < cells.size(); ++i) columns[i]->add(links.rows, cells[i], rows.line());
  ++links.rows;
  for (const Column* end : {&links.from, &links.to}) {
    if (end->cells.size() == links.rows) continue;
    rows.fail(fmt::format("this row has no node under '{}'", excerpt(end->name)));
  }
}

/// Gephi gives directions in a column "Type", which others use for the kind of link.
void adopt_direction_column(LinkTable& links) {
  if (!links.directed.empty()) return;
  for (const Column* type : links.attributes.matching({"type", "direction"})) {
    const bool has_direction = std::ranges::any_of(type->cells, [](const Cell& cell) {
      const std::string word = plain_heading(cell.text);
      return word == "directed" || word == "undirected" || word == "oneway" || word == "twoway";
    });
    if (has_direction) return std::swap(links.directed.cells, links.attributes[type->name].cells);
  }
}

}  // namespace

bool has_csv_header(const TextFile& file) { return find_header(file).has_value(); }

NetworkTable read_csv_table(TextFile& file) {
  unify_spaces(file.text);
  const std::optional<Header> found = find_header(file);
  if (!found) {
    throw error_at(
        file.name, 1,
        "found no header with both ends of a link, such as 'from,to,cost'; a topology is "
        "YAML, GraphML, DIMACS, lines of 'from to weight', or CSV with a header");
  }
  const Header header = *found;
  NetworkTable table{file.name};
  table.number_style =
      header.delimiter == ';' ? NumberStyle::comma_likely : NumberStyle::point_likely;
  table.blank_costs_allowed = false;
  if (header.commented) file.text[header.offset] = ' ';

  CsvRows rows(file, header.delimiter, header.offset);
  rows.next();
  if (rows.line() > 1) {
    table.notes.push_back(
        fmt::format("The header is on line {}; what is above it is skipped.", rows.line()));
  }
  const std::vector<std::string_view> headings = rows.cells();
  const std::vector<Column*> columns = read_header(rows, table);
  while (rows.next()) {
    // Files that were joined end to end repeat their header.
    if (rows.cells() != headings) read_link(rows, columns, table.links);
  }
  adopt_direction_column(table.links);
  if (table.links.directed.empty()) table.directions = Directions::unstated;
  return table;
}

}  // namespace menger
