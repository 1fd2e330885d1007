// SNDlib's native text: sections such as "NODES ( ... )", with an entry a line.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "menger/formats/readers/readers.hpp"
#include "menger/formats/readers/sndlib_capacity.hpp"
#include "menger/formats/text/word_lines.hpp"

namespace menger {
namespace {

/// Without brackets.
using EntryWords = std::vector<std::string_view>;

/// Visits the entries of one section. Every section must be closed, or the file was cut short.
void read_sndlib_section(const TextFile& file, std::string_view wanted,
                         const std::function<void(const WordLines&, const EntryWords&)>& visit) {
  std::string_view section;
  std::ptrdiff_t depth = 0;
  EntryWords words;
  WordLines lines(file);
  while (lines.next()) {
    const std::string_view text = lines.text().substr(0, lines.text().find('#'));
    if (text.starts_with('?')) continue;
    split_words(text, " \t()", words);
    if (words.size() > max_words_in_line && section == wanted)
      lines.fail(fmt::format("more than {} words", max_words_in_line));
    const bool is_entry = depth > 0;
    depth += std::ranges::count(text, '(') - std::ranges::count(text, ')');
    if (depth < 0) lines.fail("this ')' closes nothing");
    if (words.empty()) continue;
    if (is_entry) {
      if (section == wanted) visit(lines, words);
    } else if (words.size() == 1 && text.find('(') != std::string_view::npos) {
      section = words.front();
    } else {
      lines.fail(fmt::format("expected a section such as 'NODES (', found '{}'", excerpt(text)));
    }
  }
  if (depth > 0)
    lines.fail(fmt::format("{} is never closed; was the file cut short?", excerpt(section)));
}

/// The format calls them longitude and latitude, though some networks are drawn in pixels.
void read_sndlib_nodes(const TextFile& file, NodeRows& nodes) {
  Column x;
  Column y;
  bool geographic = true;
  read_sndlib_section(file, "NODES", [&](const WordLines& lines, const EntryWords& words) {
    if (words.size() != 1 && words.size() != 3)
      lines.fail("expected 'node ( longitude latitude )'");
    const std::uint32_t row = nodes.rows++;
    nodes.id.add(row, words[0], lines.line());
    if (words.size() == 1) return;
    x.add(row, words[1], lines.line());
    y.add(row, words[2], lines.line());
    geographic &= std::abs(to_number(words[1]).value_or(0)) <= 180 &&
                  std::abs(to_number(words[2]).value_or(0)) <= 90;
  });
  nodes.attributes[geographic ? "longitude" : "x"].cells = std::move(x.cells);
  nodes.attributes[geographic ? "latitude" : "y"].cells = std::move(y.cells);
}

}  // namespace

bool looks_like_native_sndlib(const TextFile& file) {
  return trim(file.text).starts_with("?SNDlib native format");
}

NetworkTable read_native_sndlib_table(const TextFile& file) {
  constexpr std::size_t words_before_modules = 7;
  NetworkTable table{
      .file = file.name, .directions = Directions::unstated, .ids_name_entries = true};
  read_sndlib_nodes(file, table.nodes);
  if (table.nodes.rows == 0)
    throw error_at(file.name, 0, "expected SNDlib's NODES section, with nodes");
  LinkRows& links = table.links;
  SndlibCapacities capacities(table);
  read_sndlib_section(file, "LINKS", [&](const WordLines& lines, const EntryWords& words) {
    if (words.size() < words_before_modules || words.size() % 2 == 0)
      lines.fail(
          "expected 'link ( source target ) capacity capacity_cost routing_cost setup_cost ( "
          "modules )'");
    const std::uint32_t row = links.rows++;
    const std::uint32_t line = lines.line();
    links.id.add(row, words[0], line);
    links.from.add(row, words[1], line);
    links.to.add(row, words[2], line);
    std::vector<Cell> modules;
    for (std::size_t word = words_before_modules; word < words.size(); word += 2)
      modules.push_back({words[word], row, line});
    capacities.add(row, {words[3], row, line}, modules);
    links.attributes["routingCost"].add(row, words[5], line);
    links.attributes["setupCost"].add(row, words[6], line);
  });
  if (links.rows == 0)
    table.warnings.emplace_back("There are no LINKS, so the file may have been cut short.");
  capacities.describe();
  return table;
}

std::vector<Demand> read_native_sndlib_demands(const TextFile& file) {
  std::vector<Demand> demands;
  read_sndlib_section(file, "DEMANDS", [&](const WordLines& lines, const EntryWords& words) {
    if (words.size() != 6)
      lines.fail("expected 'demand ( source target ) routing_unit value max_path_length'");
    demands.push_back({std::string(words[1]), std::string(words[2]),
                       lines.amount("volume", words[4]), lines.line()});
  });
  return demands;
}

}  // namespace menger
