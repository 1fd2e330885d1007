#include "cli/support/tls_flags.hpp"

#include <cstdlib>

#include "cli/support/read_flags.hpp"
#include "menger/api/pki/trust.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

std::string or_environment(const std::string& flag, const char* variable) {
  const char* value = std::getenv(variable);
  return flag.empty() && value != nullptr ? value : flag;
}

}  // namespace

void add_tls_flags(Command& command, TlsFlags& flags) {
  command.text("--tls-ca FILE", flags.authority, "The network's authority (or $MENGER_TLS_CA)");
  command.text("--tls-cert FILE", flags.certificate, "Your certificate (or $MENGER_TLS_CERT)");
  command.text("--tls-key FILE", flags.key, "Its key (or $MENGER_TLS_KEY)");
  command.text("--tls-crl FILE", flags.revocations,
               "Refuse a server that this list revokes (or $MENGER_TLS_CRL)");
}

void refuse_tls_flags(const Command& command, std::string_view why) {
  for (const char* flag : {"--tls-ca", "--tls-cert", "--tls-key", "--tls-crl"})
    command.refuse(flag, why);
}

std::optional<TlsIdentity> client_identity(const TlsFlags& flags) {
  const std::string authority = or_environment(flags.authority, "MENGER_TLS_CA");
  const std::string certificate = or_environment(flags.certificate, "MENGER_TLS_CERT");
  const std::string key = or_environment(flags.key, "MENGER_TLS_KEY");
  const std::string revocations = or_environment(flags.revocations, "MENGER_TLS_CRL");
  if (authority.empty() && certificate.empty() && key.empty() && revocations.empty())
    return std::nullopt;
  if (authority.empty() || certificate.empty() || key.empty())
    throw Error("TLS needs all three of --tls-ca, --tls-cert and --tls-key");
  TlsIdentity identity = read_tls_identity(authority, certificate, key);
  if (revocations.empty()) return identity;
  identity.revocations = read_revocations(revocations, identity);
  if (const WallTime due = end_of(lists_of(identity)); due <= wall_time())
    warn_about(revocations, "a new revocation list was due at " + format_utc(due));
  return identity;
}

}  // namespace menger
