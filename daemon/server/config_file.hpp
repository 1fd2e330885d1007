#pragma once

// What the servers' configuration files share. Each function throws Error with file and line.

#include <string>
#include <string_view>

#include "menger/formats/document.hpp"
#include "menger/net/address.hpp"
#include "server/log.hpp"

namespace menger {

/// Checks the file's encoding, and that `program` knows its version.
Document read_config(const std::string& path, std::string_view program);

/// Refuses an address beyond loopback unless `insecure`.
Address read_listener(const Value& value, bool insecure);

LogLevel read_log_level(const Value& root);

}  // namespace menger
