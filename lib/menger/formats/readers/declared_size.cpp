#include "menger/formats/readers/declared_size.hpp"

#include <fmt/core.h>

namespace menger {
namespace {

constexpr std::uint64_t max_nodes_beyond_link_ends = 1'000'000;

}  // namespace

std::string_view numbered_id(const WordLines& lines, std::string_view word, std::uint32_t count,
                             std::string_view what) {
  const std::uint32_t number = lines.whole_number(word);
  if (number == 0 || number > count)
    lines.fail(fmt::format("{} {} is not between 1 and {}", what, number, count));
  return word.substr(word.find_first_not_of('0'));
}

void DeclaredSize::check(std::string_view file) const {
  if (nodes <= std::uint64_t{2} * links + max_nodes_beyond_link_ends) return;
  throw error_at(file, line,
                 fmt::format("more than {} of the nodes would have no {}",
                             max_nodes_beyond_link_ends, link_word));
}

std::uint32_t DeclaredSize::add_link(const WordLines& lines, std::string_view from,
                                     std::string_view to, LinkRows& table) const {
  table.from.add(table.rows, numbered_id(lines, from, nodes), lines.line());
  table.to.add(table.rows, numbered_id(lines, to, nodes), lines.line());
  return table.rows++;
}

void DeclaredSize::declare(NetworkTable& table) const {
  if (table.links.rows != links) {
    throw error_at(table.file, line,
                   fmt::format("{} {}s are declared, but the file has {}", links, link_word,
                               table.links.rows));
  }
  std::string numbers;
  for (std::uint32_t node = 0; node < nodes; ++node) numbers += fmt::format("{}\n", node + 1);
  for (std::string_view rest = table.keep(std::move(numbers)); !rest.empty();)
    table.nodes.id.add(table.nodes.rows++, take_line(rest), line);
  table.links.directed.fallback.text = "true";
}

}  // namespace menger
