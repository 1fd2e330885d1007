#pragma once

// A server's revocation lists: which to take, and a copy of those in force. By the copy, a check
// and the next start know what a file must not fall behind.

#include <chrono>
#include <optional>
#include <string>

#include "menger/api/tls_identity.hpp"

namespace menger {

/// Where the server with this configuration keeps the copy.
std::string revocations_copy(const std::string& config_file);

/// Gives the identity the lists of `file`, and returns their fault if they have one. Where they are
/// damaged, foreign or older, it gets those of `copy` instead; without any, this throws Error.
std::optional<std::string> choose_revocations(TlsIdentity& identity, const std::string& file,
                                              const std::string& copy);

/// Why the identity's lists cannot follow those in force, which are in PEM.
std::optional<std::string> find_rollback(const std::string& in_force, const TlsIdentity& identity);

/// Writes the copy, or removes it if there are no lists. A failure is logged.
void keep_revocations(const TlsIdentity& identity, const std::string& copy);

/// Logs a warning if a list is past its date. Returns when to call it again.
std::chrono::seconds warn_of_lapse(const TlsIdentity& identity);

}  // namespace menger
