#include "server/log.hpp"

#include <fmt/core.h>
#include <google/protobuf/stubs/logging.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <cstdlib>

#include "common/standard_error.hpp"
#include "menger/formats/syntax/json_writer.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/net/transport/grpc_acceptor.hpp"
#include "server/log_queue.hpp"

namespace menger {
namespace {

constexpr Duration repeat_window = std::chrono::minutes(1);
constexpr std::size_t max_texts_per_window = 256;

LogFormat log_format = LogFormat::text;

spdlog::level::level_enum to_spdlog(LogLevel level) {
  using namespace spdlog::level;
  return std::array{debug, info, warn, err, off}.at(static_cast<std::size_t>(level));
}

LogQueue& log_queue() {
  static LogQueue& queue = *new LogQueue([](std::uint64_t lines) {
    write_log(LogLevel::error,
              fmt::format("dropped {} log line{}, which standard error did not take", lines,
                          lines == 1 ? "" : "s"));
  });
  return queue;
}

class QueueSink final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    log_queue().push({line.data(), line.size()});
  }
  void flush_() override {}
};

/// Never destroyed, since the queue's thread may log while the process exits.
spdlog::logger& logger() {
  static auto& only = *new spdlog::logger("menger", std::make_shared<QueueSink>());
  return only;
}

void log_for_protobuf(google::protobuf::LogLevel level, const char* /*file*/, int /*line*/,
                      const std::string& text) {
  const bool is_fatal = level == google::protobuf::LOGLEVEL_FATAL;
  write_log(is_fatal ? LogLevel::error : LogLevel::debug, text);
  if (is_fatal) flush_log();
}

}  // namespace

void start_log(const LogOptions& options) {
  log_format = options.format;
  logger().set_pattern(log_format == LogFormat::json
                           ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":%v})"
                           : "%Y-%m-%dT%H:%M:%S.%eZ %l: %v",
                       spdlog::pattern_time_type::utc);
  set_log_level(options.level);
  log_queue();  // now, while a thread can surely be had
  std::atexit(flush_log);
  // Whatever else wrote to standard error could block.
  set_error_writer([](const std::string& line) { log_queue().push(line); });
  google::protobuf::SetLogHandler(log_for_protobuf);
  set_accept_log([](const std::string& text) { write_log(LogLevel::error, text); });
}

void set_log_level(LogLevel level) { logger().set_level(to_spdlog(level)); }

void write_log(LogLevel level, std::string_view text) {
  if (!logger().should_log(to_spdlog(level))) return;
  const std::string line =
      log_format == LogFormat::json ? JsonWriter().string(text).text() : printable(text);
  logger().log(to_spdlog(level), spdlog::string_view_t(line));
}

void flush_log() { log_queue().flush(); }

std::uint64_t dropped_log_lines() { return log_queue().dropped(); }

bool RepeatFilter::admits(const std::string& text, Instant now) {
  if (now - since_ >= repeat_window) {
    seen_.clear();
    since_ = now;
  }
  return seen_.size() < max_texts_per_window && seen_.insert(text).second;
}

}  // namespace menger
