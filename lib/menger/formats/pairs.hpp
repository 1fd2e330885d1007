#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "menger/formats/text.hpp"

namespace menger {

struct NodePair {
  std::string from;
  std::string to;
  std::uint32_t line = 0;  ///< For at_line, should a name be unknown.

  bool operator==(const NodePair&) const = default;
};

/// Reads one `from<TAB>to` per line, in order; a file without tabs may use commas or semicolons.
/// Skips empty lines, `# comments` and the header `from<TAB>to`. Cells may be quoted as in CSV.
std::vector<NodePair> parse_pairs(TextFile file);

inline std::vector<NodePair> read_pairs(const std::string& path) {
  return parse_pairs(read_text(path));
}

}  // namespace menger
