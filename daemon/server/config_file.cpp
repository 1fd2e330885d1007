#include "server/config_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace menger {
namespace {

constexpr std::int64_t config_version = 1;
constexpr std::size_t max_config_bytes = std::size_t{16} << 20U;

void check_version(const Value& root, std::string_view program) {
  const auto value = root.find("version");
  if (!value) root.fail(fmt::format("the version is missing; add 'version: {}'", config_version));
  const std::int64_t version = value->integer(0, std::numeric_limits<std::int32_t>::max());
  if (version != config_version) {
    value->fail(fmt::format("this {} reads version {} of the configuration, not {}", program,
                            config_version, version));
  }
}

}  // namespace

Document read_config(const std::string& path, std::string_view program) {
  const TextFile file = read_text(path, max_config_bytes);
  if (file.encoding == Encoding::windows1252) {
    // A wrong guess at the code page would change the names in it.
    const auto odd = std::ranges::find_if(file.text, [](unsigned char byte) { return byte > 127; });
    throw error_at(file.name, line_at(file.text, odd - file.text.begin()),
                   "is not Unicode; save the file as UTF-8");
  }
  Document document = parse_yaml(file);
  check_version(document.root(), program);
  return document;
}

Address read_listener(const Value& value, bool insecure) {
  Address address = value.parse(parse_address);
  if (!insecure && !is_loopback(address)) {
    value.fail(
        fmt::format("'{}' is {}, which other machines can reach, and nothing is encrypted or "
                    "authenticated; use a loopback address, or set 'insecure: true'",
                    value.key(), to_string(address)));
  }
  return address;
}

LogLevel read_log_level(const Value& root) {
  const auto log = root.find("log");
  if (!log) return LogLevel::info;
  log->allow_keys({"level"});
  const auto level = log->find("level");
  return level ? level->choice<LogLevel>() : LogLevel::info;
}

}  // namespace menger
