#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace menger {

/// "1 path" or "2 paths".
std::string counted(std::uint64_t count, std::string_view noun);

/// A span in the one unit that suits it, as in "1.5 ms" or "3 h".
std::string format_span(std::chrono::duration<double> span);

using TextRow = std::vector<std::string>;

/// Lines with their columns aligned. Each cell is made printable().
std::string format_table(const std::vector<TextRow>& rows, std::string_view indent = "");

}  // namespace menger
