#pragma once

// Whether others will accept a server's own certificate, and for how long.

#include <chrono>
#include <optional>
#include <string>

#include "menger/api/pki/trust.hpp"

namespace menger {

/// A controller is only called. A daemon also calls its neighbours and the controller.
enum class CertificateUse : bool { server, server_and_client };

/// Why one who trusts the identity's authority would refuse its certificate now, if they would.
std::optional<std::string> find_certificate_fault(const TlsIdentity& identity, CertificateUse use);

/// When the first certificate ends on the chain from this one to the authority.
WallTime certificate_expiry(const TlsIdentity& identity);

/// Logs a warning in the last 30 days, and an error after them. Returns when to call it again: in
/// a day, or sooner if it will then have something else to say.
std::chrono::seconds warn_of_expiry(const TlsIdentity& identity);

}  // namespace menger
