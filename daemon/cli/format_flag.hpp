#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "common/arguments.hpp"

namespace menger {

enum class OutputFormat : std::uint8_t { text, json };
constexpr auto names_of(OutputFormat) { return std::to_array<std::string_view>({"text", "json"}); }

inline void add_format_flag(Command& command, OutputFormat& format) {
  command.choice("--format", format, "Text for people, or one JSON object per line");
}

}  // namespace menger
