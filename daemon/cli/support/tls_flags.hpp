#pragma once

#include <optional>
#include <string>

#include "common/arguments.hpp"
#include "menger/api/tls_identity.hpp"

namespace menger {

struct TlsFlags {
  std::string authority;
  std::string certificate;
  std::string key;
  std::string revocations;
};

void add_tls_flags(Command& command, TlsFlags& flags);
/// For a place that needs none; `why` follows the flag's name.
void refuse_tls_flags(const Command& command, std::string_view why);

/// From the flags or, for those not given, the environment. Nothing if neither names any file.
std::optional<TlsIdentity> client_identity(const TlsFlags& flags);

}  // namespace menger
