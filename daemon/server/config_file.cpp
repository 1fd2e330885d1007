#include "server/config_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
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
  Document document = parse_yaml(read_text(path, max_config_bytes));
  check_version(document.root(), program);
  return document;
}

std::string read_file_name(const Value& value, const std::string& path) {
  if (value.is_null() || value.text().empty())
    value.fail(fmt::format("'{}' names no file", value.key()));
  return std::filesystem::absolute(path).parent_path() / value.text();
}

Security read_security(const Value& root, const std::string& path) {
  Security security;
  if (const auto value = root.find("insecure")) security.insecure = value->boolean();
  const auto tls = root.find("tls");
  if (!tls) return security;
  tls->allow_keys({"ca", "certificate", "key", "operators"});
  const std::string authority = read_file_name(tls->at("ca"), path);
  const std::string certificate = read_file_name(tls->at("certificate"), path);
  const std::string key = read_file_name(tls->at("key"), path);
  try {
    security.tls = read_tls_identity(authority, certificate, key);
  } catch (const Error& error) {
    tls->fail(error.what());
  }
  if (const auto list = tls->find("operators")) {
    for (const Value& name : list->items()) security.operators.emplace_back(name.text());
  }
  return security;
}

Address read_listener(const Value& value, const Security& security) {
  Address address = value.parse(parse_address);
  if (!security.tls && !security.insecure && !is_loopback(address)) {
    value.fail(
        fmt::format("'{}' is {}, which other machines can reach, and nothing is encrypted or "
                    "authenticated; set up 'tls', use a loopback address, or set 'insecure: true'",
                    value.key(), to_string(address)));
  }
  return address;
}

std::optional<Address> read_metrics_listener(const Value& root, const Security& security) {
  const auto value = root.find("metrics");
  if (!value) return std::nullopt;
  Address address = value->parse(parse_address);
  if (!security.insecure && !is_loopback(address)) {
    value->fail(
        fmt::format("'metrics' is {}, which other machines can reach, and metrics are plain HTTP; "
                    "use a loopback address, or set 'insecure: true'",
                    to_string(address)));
  }
  return address;
}

LogOptions read_log_options(const Value& root) {
  LogOptions options;
  const auto log = root.find("log");
  if (!log) return options;
  log->allow_keys({"level", "format"});
  if (const auto value = log->find("level")) options.level = value->choice<LogLevel>();
  if (const auto value = log->find("format")) options.format = value->choice<LogFormat>();
  return options;
}

}  // namespace menger
