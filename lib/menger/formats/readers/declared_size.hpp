#pragma once

// DIMACS and TNTP number their nodes from 1, and declare how many nodes and one-way links follow.

#include <cstdint>
#include <string_view>

#include "menger/formats/interpretation/network_table.hpp"
#include "menger/formats/text/word_lines.hpp"

namespace menger {

/// `word` without leading zeros. Throws Error unless it is a number from 1 to `count`.
std::string_view numbered_id(const WordLines& lines, std::string_view word, std::uint32_t count,
                             std::string_view what = "node");

struct DeclaredSize {
  std::uint32_t nodes = 0;
  std::uint32_t links = 0;
  std::uint32_t line = 0;
  /// What the format calls a link.
  std::string_view link_word;

  /// Keeps a short file from declaring more nodes than memory holds.
  void check(std::string_view file) const;
  /// Returns the link's row.
  std::uint32_t add_link(const WordLines& lines, std::string_view from, std::string_view to,
                         LinkRows& table) const;
  /// Adds the nodes, once the links are read. Throws Error if those are not as many as declared.
  void declare(NetworkTable& table) const;
};

}  // namespace menger
