#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace menger {

enum class LogLevel : std::uint8_t { debug, info, warning, error, off };
constexpr auto names_of(LogLevel) {
  return std::to_array<std::string_view>({"debug", "info", "warning", "error", "off"});
}

struct LogLine {
  LogLevel level = LogLevel::info;
  /// It may quote a neighbour's text as it came.
  std::string text;
  /// Its cause may recur without end.
  bool may_repeat = false;
};

}  // namespace menger
