// A table of links, one a row, under a header that names at least their two ends.

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "menger/formats/csv_rows.hpp"
#include "menger/formats/readers.hpp"

namespace menger {
namespace {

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
  rows.check_width(columns.size());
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

bool has_csv_header(const TextFile& file) { return find_csv_header(file).has_value(); }

NetworkTable read_csv_table(TextFile& file) {
  unify_spaces(file.text);
  const std::optional<CsvHeader> header = find_csv_header(file);
  if (!header) {
    throw error_at(
        file.name, 1,
        "found no header with both ends of a link, such as 'from,to,cost'; a topology is "
        "YAML, GraphML, SNDlib XML, DIMACS, TNTP, lines of 'from to weight', or CSV with a header");
  }
  NetworkTable table{file.name};
  table.number_style = header->number_style();
  table.blank_costs_allowed = false;

  CsvRows rows = rows_from(file, *header);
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
