#include "server/config_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <limits>

#include "menger/formats/text/safe_text.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/net/tls/tls.hpp"
#include "server/listen_check.hpp"
#include "server/revocations.hpp"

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

/// Protobuf carries nothing else. yaml-cpp turns two of YAML's escapes into bare bytes.
void check_utf8(const Value& value) {
  if (!value.is_scalar()) {
    for (const Value& part : value.is_map() ? value.members() : value.items()) check_utf8(part);
    return;
  }
  for (std::string_view rest = value.text(); !rest.empty();) {
    const Character next = first_character(rest);
    if (!next.valid) {
      value.fail(fmt::format(R"('{}' is not UTF-8; write \u00A0 for \_, and \u0085 for \N)",
                             printable(excerpt(value.text()))));
    }
    rest.remove_prefix(next.bytes);
  }
}

Address read_own_address(const Value& value) {
  Address address = read_address(value);
  value.parse([&address](std::string_view) { check_unicast(address); });
  return address;
}

}  // namespace

Document read_config(const std::string& path, std::string_view program) {
  Document document = parse_yaml(read_text(path, max_config_bytes));
  check_version(document.root(), program);
  check_utf8(document.root());
  return document;
}

std::string read_name(const Value& value, std::string_view what) {
  return value.parse([what](std::string_view text) {
    check_name(what, text);
    return std::string(text);
  });
}

std::vector<std::string> read_names(const Value& value, std::string_view what) {
  if (value.is_scalar() && !value.is_null()) return {read_name(value, what)};
  std::vector<std::string> names;
  for (const Value& item : value.items()) names.push_back(read_name(item, what));
  return names;
}

std::string read_file_name(const Value& value, const std::string& path) {
  if (value.is_null() || value.text().empty())
    value.fail(fmt::format("'{}' names no file", value.key()));
  return std::filesystem::absolute(path).parent_path() / value.text();
}

std::string state_path(const std::string& path, std::string_view suffix) {
  const std::filesystem::path beside = path + std::string(suffix);
  const char* variable = std::getenv("STATE_DIRECTORY");
  const std::string_view folders = variable == nullptr ? "" : variable;
  const std::filesystem::path folder = folders.substr(0, folders.find(':'));
  return folder.empty() ? beside : folder / beside.filename();
}

Security read_security(const Value& root, const std::string& path, CertificateUse use) {
  Security security;
  if (const auto value = root.find("insecure")) security.insecure = value->boolean();
  const auto tls = root.find("tls");
  if (!tls) return security;
  tls->allow_keys({"ca", "certificate", "key", "crl", "operators"});
  const std::string authority = read_file_name(tls->at("ca"), path);
  const std::string certificate = read_file_name(tls->at("certificate"), path);
  const std::string key = read_file_name(tls->at("key"), path);
  try {
    security.tls = read_tls_identity(authority, certificate, key);
  } catch (const Error& error) {
    tls->fail(error.what());
  }
  security.revocations_copy = revocations_copy(path);
  if (const auto crl = tls->find("crl")) {
    const std::string file = read_file_name(*crl, path);
    const auto fault = crl->parse([&](std::string_view) {
      return choose_revocations(*security.tls, file, security.revocations_copy);
    });
    if (fault) security.list_fault = error_at(path, crl->line(), *fault).what();
  }
  // Found here, a key that OpenSSL thinks too weak cannot spoil a reload halfway.
  tls->at("certificate").parse([&](std::string_view) { return TlsContext(*security.tls); });
  if (const auto fault = find_certificate_fault(*security.tls, use))
    security.certificate_fault = error_at(path, tls->at("certificate").line(), *fault).what();
  if (const auto list = tls->find("operators")) {
    for (const Value& name : list->items()) security.operators.emplace_back(name.text());
  }
  return security;
}

Address read_address(const Value& value) {
  Address address = value.parse(parse_address);
  if (is_link_local(address.host) && zone_of(address.host).empty()) {
    value.fail(fmt::format("{0} is link-local, so it needs an interface; write [{0}%eth0]:{1}",
                           address.host, address.port));
  }
  return address;
}

Address read_listener(const Value& value, const Security& security) {
  Address address = read_own_address(value);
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
  Address address = read_own_address(*value);
  if (!security.insecure && !is_loopback(address)) {
    value->fail(
        fmt::format("'metrics' is {}, which other machines can reach, and metrics are plain HTTP; "
                    "use a loopback address, or set 'insecure: true'",
                    to_string(address)));
  }
  return address;
}

void check_ports_apart(const Value& root, std::initializer_list<Listener> listeners) {
  for (const Listener* one = listeners.begin(); one != listeners.end(); ++one) {
    for (const Listener* other = listeners.begin(); other != one; ++other) {
      if (!one->address || !other->address || !collide(*one->address, *other->address)) continue;
      root.at(root.find(one->key) ? one->key : other->key)
          .fail(fmt::format("'{}' is {} and '{}' is {}; give each a port of its own", other->key,
                            to_string(*other->address), one->key, to_string(*one->address)));
    }
  }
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
