#pragma once

// The bounds on what is read, far above real use. docs/formats.md lists them for users.

#include <cstddef>

namespace menger {

inline constexpr std::size_t max_file_bytes = std::size_t{1} << 30U;
/// Of lists, maps and subgraphs.
inline constexpr std::size_t max_nesting = 64;
/// How many values YAML's aliases, or DOT's defaults and subgraphs, may add beyond an allowance
/// that grows with the file.
inline constexpr std::size_t max_expansion = 1'000'000;

}  // namespace menger
