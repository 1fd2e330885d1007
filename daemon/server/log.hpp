#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>

#include "menger/base/log_line.hpp"
#include "menger/base/time.hpp"

namespace menger {

enum class LogFormat : std::uint8_t { text, json };
constexpr auto names_of(LogFormat) { return std::to_array<std::string_view>({"text", "json"}); }

struct LogOptions {
  LogLevel level = LogLevel::info;
  LogFormat format = LogFormat::text;
};

/// Sends the log to standard error. Call it once, before any other thread starts.
void start_log(const LogOptions& options);
/// For a reload. The format stays.
void set_log_level(LogLevel level);

/// Writes one line, whatever `text` holds. It never waits: if standard error is too far behind,
/// the line is dropped and counted.
void write_log(LogLevel level, std::string_view text);
/// Waits until the lines so far are written, unless standard error is stuck. An exit does so by
/// itself, but an exec does not.
void flush_log();
std::uint64_t dropped_log_lines();

/// Keeps a fault that recurs, or a stranger who invents new ones, from filling the log.
class RepeatFilter {
 public:
  /// True once a minute for each text, and for a bounded number of texts.
  bool admits(const std::string& text, Instant now);

 private:
  std::set<std::string> seen_;
  Instant since_{};
};

}  // namespace menger
