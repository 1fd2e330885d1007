#include "server/own_certificate.hpp"

#include <fmt/core.h>
#include <openssl/x509v3.h>

#include <algorithm>

#include "server/log.hpp"

namespace menger {
namespace {

constexpr std::chrono::days warning_time{30};
constexpr std::chrono::days warning_interval{1};

/// The check that the other end of a connection makes.
std::optional<std::string> find_fault(const Trust& trust, const CertificateChain& chain,
                                      TlsRole role) {
  const Validity validity = trust.judge(chain, role);
  if (validity) return std::nullopt;
  if (means_another_authority(validity.verdict))
    return "the certificate is from another authority than 'ca'";
  const std::string_view which =
      validity.blames_issuer ? "the certificate's authority" : "the certificate";
  switch (validity.verdict) {
    case X509_V_ERR_CERT_HAS_EXPIRED:
      return fmt::format("{} has expired: it ended at {}", which, format_utc(validity.ends));
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return fmt::format("{} is not valid yet: it begins at {}", which,
                         format_utc(validity.begins));
    case X509_V_ERR_INVALID_PURPOSE:
      return fmt::format(
          "{0} is not for TLS {1}s: its key usage must allow digitalSignature and {1}Auth", which,
          role == TlsRole::client ? "client" : "server");
    default: return fmt::format("{} {}", which, describe_verdict(validity.verdict));
  }
}

}  // namespace

std::optional<std::string> find_certificate_fault(const TlsIdentity& identity, CertificateUse use) {
  const Trust trust(identity);
  const CertificateChain chain = read_certificates(identity.certificate);
  if (auto fault = find_fault(trust, chain, TlsRole::server)) return fault;
  // OpenSSL's check of the purpose lets a key pass that can only encipher, but TLS 1.3 signs.
  if ((X509_get_key_usage(chain.front().get()) & KU_DIGITAL_SIGNATURE) == 0)
    return "the certificate's key usage must allow digitalSignature";
  if (use == CertificateUse::server) return std::nullopt;
  return find_fault(trust, chain, TlsRole::client);
}

WallTime certificate_expiry(const TlsIdentity& identity) {
  return Trust(identity).judge(read_certificates(identity.certificate), TlsRole::server).ends;
}

std::chrono::seconds warn_of_expiry(const TlsIdentity& identity) {
  using std::chrono::seconds;
  const WallTime expiry = certificate_expiry(identity);
  const seconds left = expiry - wall_time();
  if (left > warning_time) return std::min<seconds>(left - warning_time, warning_interval);
  if (left > seconds::zero()) {
    write_log(LogLevel::warning,
              fmt::format("the certificate expires within {} days, at {}; renew it and reload",
                          warning_time.count(), format_utc(expiry)));
    return std::min<seconds>(left, warning_interval);
  }
  write_log(LogLevel::error, fmt::format("the certificate has expired at {}, so others refuse "
                                         "it; renew it and reload",
                                         format_utc(expiry)));
  return warning_interval;
}

}  // namespace menger
