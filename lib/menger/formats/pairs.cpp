#include "menger/formats/pairs.hpp"

#include "menger/formats/csv_rows.hpp"
#include "menger/formats/network_table.hpp"

namespace menger {
namespace {

/// Names hold commas more often than semicolons, and tabs hardly ever.
char find_delimiter(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    if (line.starts_with('#')) continue;
    for (const char delimiter : {'\t', ';', ','}) {
      if (line.find(delimiter) != std::string_view::npos) return delimiter;
    }
  }
  return '\t';
}

// Nodes are called "source" and "target" too often for those words to mark a header.
bool is_header(std::string_view first, std::string_view second) {
  return plain_heading(first) == "from" && plain_heading(second) == "to";
}

}  // namespace

std::vector<NodePair> parse_pairs(TextFile file) {
  unify_spaces(file.text);
  std::vector<NodePair> pairs;
  CsvRows rows(file, find_delimiter(file.text));
  while (rows.next()) {
    const auto& cells = rows.cells();
    if (cells.size() != 2 || cells[0].empty()) {
      rows.fail("expected two node names with a tab between them");
    }
    if (pairs.empty() && is_header(cells[0], cells[1])) continue;
    if (pairs.empty() && is_header(cells[1], cells[0])) {
      rows.fail("'from' must be the first column, and 'to' the second");
    }
    pairs.push_back({std::string(cells[0]), std::string(cells[1]), rows.line()});
  }
  return pairs;
}

}  // namespace menger
