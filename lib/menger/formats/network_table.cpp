#include "menger/formats/network_table.hpp"

#include <algorithm>

#include "menger/formats/text.hpp"

namespace menger {

const Cell& Column::operator[](std::uint32_t row) const {
  if (row < cells.size() && cells[row].row == row) return cells[row];
  const auto found = items(row);
  return found.empty() ? fallback : found.front();
}

std::span<const Cell> Column::items(std::uint32_t row) const {
  const auto first = std::ranges::lower_bound(cells, row, {}, &Cell::row);
  return {first, std::ranges::upper_bound(first, cells.end(), row, {}, &Cell::row)};
}

std::string plain_heading(std::string_view heading) {
  std::string plain = lower_case(trim(heading.substr(0, heading.find_first_of("(["))));
  std::erase_if(plain, [](char letter) {
    return std::string_view(" \t\n_-.:#*").find(letter) != std::string_view::npos;
  });
  return plain;
}

Column& Attributes::operator[](std::string_view name) {
  Column*& column = by_name_[name];
  if (column == nullptr) column = &columns_.emplace_back(Column{name});
  return *column;
}

std::vector<const Column*> Attributes::matching(
    std::initializer_list<std::string_view> headings) const {
  std::vector<const Column*> found;
  for (const std::string_view heading : headings) {
    for (const Column& column : columns_) {
      if (!column.empty() && plain_heading(column.name) == heading) found.push_back(&column);
    }
  }
  return found;
}

std::string_view NetworkTable::keep(std::string text) {
  const auto kept = std::make_shared<const std::string>(std::move(text));
  storage.push_back(kept);
  return *kept;
}

}  // namespace menger
