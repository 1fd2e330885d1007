#pragma once

// What the servers' configuration files share. Each function throws Error with file and line.

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/formats/syntax/document.hpp"
#include "menger/net/address.hpp"
#include "server/log.hpp"
#include "server/own_certificate.hpp"
#include "server/security.hpp"

namespace menger {

/// Checks the file's encoding, that its values are UTF-8, and that `program` knows its version.
Document read_config(const std::string& path, std::string_view program);

/// Of a node, a link or the like; `what` says which, for errors.
std::string read_name(const Value& value, std::string_view what);
/// A list of them, or one alone.
std::vector<std::string> read_names(const Value& value, std::string_view what);

/// The file that a setting names, relative to the folder of the configuration at `path`.
std::string read_file_name(const Value& value, const std::string& path);

/// Where the server with the configuration at `path` keeps a file: in the first folder of
/// $STATE_DIRECTORY, or else beside it, and under its name with the suffix added.
std::string state_path(const std::string& path, std::string_view suffix);

/// The keys `tls` and `insecure`, with the files that they name.
Security read_security(const Value& root, const std::string& path, CertificateUse use);

/// Refuses a link-local address without its zone.
Address read_address(const Value& value);

/// Refuses an address beyond loopback without TLS or `insecure`.
Address read_listener(const Value& value, const Security& security);

/// The key `metrics`. They are plain HTTP, so beyond loopback only `insecure` allows them.
std::optional<Address> read_metrics_listener(const Value& root, const Security& security);

struct Listener {
  std::string_view key;
  std::optional<Address> address;
};

/// Refuses two listeners that would take the same port.
void check_ports_apart(const Value& root, std::initializer_list<Listener> listeners);

LogOptions read_log_options(const Value& root);

}  // namespace menger
