#pragma once

// What a topology file says, in no particular format and before anything is decided: a table of
// nodes and one of links. Columns hold only the cells that are there, so memory is linear in the
// file however many attributes it declares. Cells point into the file's text, or into `storage`.

#include <cstdint>
#include <initializer_list>
#include <list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "menger/formats/syntax/document.hpp"
#include "menger/formats/text/numerals.hpp"
#include "menger/graph/flow_data.hpp"

namespace menger {

struct Cell {
  std::string_view text;
  std::uint32_t row = 0;
  std::uint32_t line = 0;

  bool empty() const { return text.empty(); }
};

/// Of cells in the order of their rows.
std::span<const Cell> cells_of_row(std::span<const Cell> cells, std::uint32_t row);

struct Column {
  std::string_view name;
  std::vector<Cell> cells;  ///< In the order of their rows.
  Cell fallback;            ///< For rows without a cell.
  /// The items of the cells that read several_values, if those are plain lists.
  std::vector<Cell> listed;

  /// An empty text adds nothing.
  void add(std::uint32_t row, std::string_view text, std::uint32_t line) {
    if (!text.empty()) cells.push_back({text, row, line});
  }
  void add_if_absent(std::uint32_t row, std::string_view text, std::uint32_t line) {
    if (!ends_with(row)) add(row, text, line);
  }
  bool empty() const { return cells.empty() && fallback.empty(); }
  /// Whether the row that is being read has a cell already.
  bool ends_with(std::uint32_t row) const { return !cells.empty() && cells.back().row == row; }
  /// Empty if the row has no cell and there is no fallback.
  const Cell& operator[](std::uint32_t row) const;
  /// For a column of lists, which has a cell for each item.
  std::span<const Cell> items(std::uint32_t row) const { return cells_of_row(cells, row); }
};

/// A heading without case, punctuation or a unit in brackets: "Link Cost (km)" is "linkcost".
std::string plain_heading(std::string_view heading);

/// The columns whose meaning a format leaves open.
class Attributes {
 public:
  /// The column of that name, added if it is new. The reference stays valid.
  Column& operator[](std::string_view name);
  bool has(std::string_view name) const { return by_name_.contains(name); }
  const std::list<Column>& columns() const { return columns_; }

  /// The columns with cells whose plain_heading() is among `headings`, in the order of those.
  std::vector<const Column*> matching(std::initializer_list<std::string_view> headings) const;
  /// The first of those, or null.
  const Column* first_matching(std::initializer_list<std::string_view> headings) const;

 private:
  std::list<Column> columns_;
  std::unordered_map<std::string_view, Column*> by_name_;
};

/// Stands in a cell for a list or a map, so that it is refused if a number is wanted.
inline constexpr std::string_view several_values = "(several values)";

/// Adds a member of a YAML or JSON map to the column of its key, unless it is null.
void add_member(Attributes& attributes, std::uint32_t row, const Value& member);
/// The same, to that column.
void add_member(Column& column, std::uint32_t row, const Value& member);

/// Whether a word such as "one-way" or "bidirectional" makes a link one-way, if it says either.
std::optional<bool> to_direction(std::string_view text);

/// What parts the names in a cell that lists risk groups.
inline constexpr std::string_view risk_group_separators = ",;|";
std::vector<std::string_view> split_risk_groups(std::string_view text);

struct NodeRows {
  std::uint32_t rows = 0;
  Column id;
  Attributes attributes;
};

struct LinkRows {
  std::uint32_t rows = 0;
  Column from;  ///< Node ids, in every row. Without a table of nodes, they declare the nodes.
  Column to;
  Column id;
  Column directed;
  Column risk_groups;  ///< A column of lists.
  Attributes attributes;
};

/// What a file says of the direction of its links.
enum class Directions : std::uint8_t {
  stated,  ///< By `directed`, or by the format's own default.
  unstated,
  maybe_one_way,  ///< Unstated, but for a remark that SNAP also puts on two-way graphs.
};

struct NetworkTable {
  /// Keeps a text that is not in the file as it stands.
  std::string_view keep(std::string text);
  /// The links' attribute "outer.inner".
  Column& nested_column(std::string_view outer, std::string_view inner);
  /// For formats that do not ask ids to differ: NetworkX numbers each pair's links from 0.
  void drop_repeated_link_ids();

  std::string file;
  NodeRows nodes;
  LinkRows links;
  /// By the rows of the two tables. Delays are among the links' attributes.
  FlowData flow;
  std::vector<bool> bars_through_traffic;
  Directions directions = Directions::stated;
  /// The rows that a drawing shows otherwise than with one arrow, at their end.
  std::vector<std::uint32_t> drawn_without_one_arrow;
  /// Whether every entry must have its own id, so that ids do not tell mirror images apart.
  bool ids_name_entries = false;
  NumberStyle number_style = NumberStyle::plain;
  /// Where a blank is more likely forgotten than meant, it does not stand for a cost of 1.
  bool blank_costs_allowed = true;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::vector<std::shared_ptr<const void>> storage;
  /// Whether the file could be a table of pgRouting's, in which a cost of -1 closes a direction.
  bool minus_one_closes = false;
  /// Other programs' files may give a one-way link a prohibitive reverse cost, which is ignored.
  bool one_way_reverse_costs_allowed = true;
  /// Of the nodes that carry no transit.
  std::vector<std::uint32_t> overloaded_rows;
  /// Why the links are Directions::maybe_one_way.
  std::string_view direction_hint = "A comment calls the graph directed";
  /// Its capacities are per lane, and its `cost` is a price that is often 0 throughout.
  bool is_gmns = false;
};

}  // namespace menger
