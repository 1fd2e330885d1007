#include "menger/formats/readers/gmns.hpp"

#include <fmt/core.h>

#include <utility>

#include "menger/formats/interpretation/delay_columns.hpp"

namespace menger {
namespace {

/// 1 leads forwards, -1 backwards, and 0 both ways.
void adopt_direction_flags(NetworkTable& table) {
  LinkRows& links = table.links;
  const auto flags = links.attributes.matching({"dirflag"});
  if (!links.directed.empty() || flags.empty()) return;
  for (const Cell& cell : std::exchange(links.attributes[flags.front()->name].cells, {})) {
    const double flag = to_number(cell.text).value_or(2);
    if (flag != 1 && flag != 0 && flag != -1)
      throw error_at(table.file, cell.line,
                     fmt::format("dir_flag is '{}', not 1, 0 or -1", excerpt(cell.text)));
    if (flag < 0) std::swap(links.from.cells[cell.row], links.to.cells[cell.row]);
    links.directed.add(cell.row, flag == 0 ? "false" : "true", cell.line);
  }
}

/// Negative if it is none, or is ambiguous.
double number_in(const Cell& cell, const Numerals& numerals) {
  try {
    return to_number(numerals.plain(cell.text)).value_or(-1);
  } catch (const Error&) {
    return -1;
  }
}

void derive_free_flow_times(NetworkTable& table) {
  constexpr double minutes_per_hour = 60;
  Attributes& attributes = table.links.attributes;
  const auto lengths = attributes.matching({"length"});
  const auto speeds = attributes.matching({"freespeed"});
  if (lengths.empty() || speeds.empty() || DelayColumns(table).free_flow_time() != nullptr) return;
  Numerals numerals(table.number_style, std::nullopt);
  for (const Column* column : {lengths.front(), speeds.front()}) {
    for (const Cell& cell : column->cells) numerals.observe(cell.text);
  }
  std::string times;
  for (std::uint32_t row = 0; row < table.links.rows; ++row) {
    const double length = number_in((*lengths.front())[row], numerals);
    const double speed = number_in((*speeds.front())[row], numerals);
    if (length < 0 || speed <= 0) {
      table.warnings.push_back(
          fmt::format("Line {} has no usable length or free_speed, so no link's free-flow time is "
                      "derived from them.",
                      table.links.from[row].line));
      return;
    }
    // A decimal point would be taken for the file's own.
    times += fmt::format("{:.0f}e-12\n", 1e12 * minutes_per_hour * length / speed);
  }
  Column& column = attributes["free_flow_time"];
  std::string_view rest = table.keep(std::move(times));
  for (const Cell& end : table.links.from.cells) column.add(end.row, take_line(rest), end.line);
  attributes[speeds.front()->name].cells.clear();
  table.notes.emplace_back(
      "A link's free_flow_time is 60 \u00D7 length / free_speed: minutes, if the speed is in "
      "lengths per hour.");
}

}  // namespace

void adopt_gmns_columns(NetworkTable& table) {
  const LinkRows& links = table.links;
  if (plain_heading(links.from.name) != "fromnodeid" || plain_heading(links.to.name) != "tonodeid")
    return;
  table.is_gmns = true;
  adopt_direction_flags(table);
  if (links.directed.empty() && !links.attributes.matching({"lanes", "freespeed"}).empty()) {
    table.directions = Directions::maybe_one_way;
    table.direction_hint =
        "This looks like GMNS, whose links are mostly one-way, and has no 'directed' or 'dir_flag'";
  }
  derive_free_flow_times(table);
}

}  // namespace menger
