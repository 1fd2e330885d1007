// A table of links, one a row, usually under a header that names at least their two ends.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <unordered_map>

#include "menger/formats/interpretation/warnings.hpp"
#include "menger/formats/readers/gmns.hpp"
#include "menger/formats/readers/readers.hpp"
#include "menger/formats/readers/second_table.hpp"
#include "menger/formats/text/csv_rows.hpp"
#include "menger/formats/text/word_lines.hpp"

namespace menger {
namespace {

bool is_rare_from_heading(std::string_view heading) {
  const std::string plain = plain_heading(heading);
  return plain == "u" || plain == "sideadevice" || plain == "devicea";
}

bool is_rare_to_heading(std::string_view heading) {
  const std::string plain = plain_heading(heading);
  return plain == "v" || plain == "sidebdevice" || plain == "deviceb";
}

/// OSMnx's and NetBox's.
constexpr EndHeadings rare_headings{is_rare_from_heading, is_rare_to_heading};

/// They count only if the usual ones are absent. "u v" could be a link, so it needs OSMnx's others.
std::optional<CsvHeader> find_rare_header(const TextFile& file) {
  const auto header = find_csv_header(file, rare_headings);
  if (!header || header->commented) return std::nullopt;
  std::string_view rest = std::string_view(file.text).substr(header->offset);
  std::string line(take_line(rest));
  std::erase(line, '"');
  std::vector<std::string_view> cells;
  split_words(line, {&header->delimiter, 1}, cells);
  const auto has = [&](std::string_view word) {
    return std::ranges::count(cells, word, plain_heading) > 0;
  };
  return !has("u") || has("key") || has("osmid") || has("length") ? header : std::nullopt;
}

Column& column_for(std::string_view heading, const EndHeadings& ends, LinkRows& links) {
  if (ends.is_from(heading)) return links.from;
  if (ends.is_to(heading)) return links.to;
  const std::string plain = plain_heading(heading);
  if (plain == "id" || plain == "linkid" || plain == "edgeid") return links.id;
  if (plain == "directed" || plain == "oneway") return links.directed;
  return links.attributes[heading];
}

std::vector<Column*> read_header(const CsvRows& rows, const std::vector<std::string_view>& headings,
                                 NetworkTable& table, const EndHeadings& ends = {}) {
  std::vector<Column*> columns;
  std::unordered_map<std::string, std::string_view> by_spelling;
  for (std::string_view heading : headings) {
    if (heading.empty()) heading = table.keep(fmt::format("column {}", columns.size() + 1));
    Column& column = column_for(heading, ends, table.links);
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

void read_link(const CsvRows& rows, const std::vector<Column*>& columns, LinkRows& links) {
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
void adopt_direction_column(LinkRows& links) {
  if (!links.directed.empty()) return;
  for (const Column* type : links.attributes.matching({"type", "direction"})) {
    const bool has_direction = std::ranges::any_of(
        type->cells, [](const Cell& cell) { return to_direction(cell.text).has_value(); });
    if (has_direction) return std::swap(links.directed.cells, links.attributes[type->name].cells);
  }
}

/// In a file of two columns and no header, a link from "source" to "target" looks like one.
void check_no_link_above(TextFile& above, char delimiter, const CsvRows& header) {
  std::erase(above.text, '"');
  for (CsvRows rows(above, delimiter); rows.next();) {
    if (rows.cells().size() != 2 ||
        std::ranges::find_first_of(rows.cells(), header.cells()) == rows.cells().end())
      continue;
    header.fail(
        fmt::format("this is the header, or a link like that on line {}; remove what is "
                    "above a header, or say that there is none with --columns from,to",
                    rows.line()));
  }
}

void read_under_header(TextFile& file, const CsvHeader& header, const EndHeadings& ends,
                       NetworkTable& table) {
  table.number_style = header.number_style();
  TextFile above{file.name, file.text.substr(0, header.offset)};
  CsvRows rows = rows_from(file, header);
  if (rows.cells().size() == 2) check_no_link_above(above, header.delimiter, rows);
  if (rows.line() > 1) {
    table.notes.push_back(
        fmt::format("The header is on line {}; what is above it is skipped.", rows.line()));
  }
  const std::vector<std::string_view> headings = rows.cells();
  const std::vector<Column*> columns = read_header(rows, headings, table, ends);
  if (table.links.from.name.empty() || table.links.to.name.empty())
    rows.fail("expected a heading for each end of a link; check this line's quotes");
  for (std::uint32_t last_line = rows.line(); rows.next(); last_line = rows.line()) {
    // Files that were joined end to end repeat their header.
    if (rows.cells() == headings) continue;
    if (rows.line() > last_line + 1 && std::ranges::any_of(rows.cells(), ends.is_from) &&
        std::ranges::any_of(rows.cells(), ends.is_to))
      table.warnings.push_back(fmt::format(
          "Line {} is read as a link, though it looks like the header of a second table.",
          rows.line()));
    read_link(rows, columns, table.links);
  }
  std::erase(above.text, '"');
  check_no_table_above(above, header.delimiter,
                       fmt::format("{}", fmt::join(headings, std::string(1, header.delimiter))),
                       table);
}

bool is_numeral(std::string_view cell) { return to_number(with_decimal_point(cell)).has_value(); }

/// A word where a cost or capacity belongs shows a header in words that are not known here.
bool is_replaced_header(const CsvRows& rows, const std::vector<std::string_view>& headings) {
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const std::string plain = plain_heading(headings[i]);
    if (plain != "cost" && plain != "weight" && plain != "metric" && plain != "capacity") continue;
    const std::string_view cell = rows.cell(i);
    if (cell.empty() || lower_case(cell) == "inf") continue;
    if (std::isalpha(static_cast<unsigned char>(cell.front())) != 0 ||
        cell.find_first_of("0123456789") == std::string_view::npos)
      return true;
  }
  return false;
}

/// A first row is a link, and no title or header in unusual words, if its numbers say so.
std::string_view guess_headings(const CsvRows& rows) {
  const auto& cells = rows.cells();
  if (cells.size() == 2 && std::ranges::all_of(cells, is_numeral)) return "from,to";
  if (cells.size() == 3 && is_numeral(cells.back())) return "from,to,weight";
  rows.fail(
      "found no header with both ends of a link, such as 'from,to,cost'; if this line is a link, "
      "name its cells with --columns from,to; if spaces part them, or the file is no table, use "
      "--input-format");
}

void read_without_header(TextFile& file, std::string_view told, NetworkTable& table) {
  const CsvHeader absent{find_delimiter(file.text).value_or(',')};
  table.number_style = absent.number_style();
  CsvRows rows = rows_from(file, absent);
  if (rows.cells().empty()) return;
  const std::string_view header = told.empty() ? guess_headings(rows) : told;
  std::vector<std::string_view> headings;
  split_words(header, ",", headings);
  const std::vector<Column*> columns = read_header(rows, headings, table);
  if (table.links.from.name.empty() || table.links.to.name.empty())
    throw Error("--columns must name both ends of a link, as in from,to,cost");
  const bool replaced = is_replaced_header(rows, headings);
  const std::uint32_t first_line = rows.line();
  if (!replaced) read_link(rows, columns, table.links);
  while (rows.next()) read_link(rows, columns, table.links);
  if (replaced) {
    table.warnings.push_back(
        fmt::format("Line {} is skipped as a header, which --columns replaces.", first_line));
    return;
  }
  table.notes.push_back(fmt::format("There is no header; the columns are read as {}.", header));
  warn_of_first_link(table);
}

}  // namespace

bool has_csv_header(const TextFile& file) {
  return find_csv_header(file) || find_rare_header(file);
}

NetworkTable read_csv_table(TextFile& file, std::string_view columns) {
  unify_spaces(file.text);
  NetworkTable table{file.name};
  table.blank_costs_allowed = false;
  table.minus_one_closes = true;
  if (const auto header = columns.empty() ? find_csv_header(file) : std::nullopt) {
    read_under_header(file, *header, {}, table);
  } else if (const auto rare = columns.empty() ? find_rare_header(file) : std::nullopt) {
    read_under_header(file, *rare, rare_headings, table);
  } else {
    read_without_header(file, columns, table);
  }
  adopt_direction_column(table.links);
  table.directions = Directions::unstated;
  adopt_gmns_columns(table);
  if (!table.links.directed.empty()) table.directions = Directions::stated;
  return table;
}

}  // namespace menger
