#include "menger/api/pki/trust.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <new>

namespace menger {

Trust::Trust(const TlsIdentity& identity)
    : authorities_(read_certificates(identity.authority)),
      store_(X509_STORE_new(), X509_STORE_free),
      lists_(lists_of(identity)) {
  if (!store_) throw std::bad_alloc();
  X509_STORE_set_flags(store_.get(), X509_V_FLAG_PARTIAL_CHAIN);
  for (const Certificate& authority : authorities_) {
    if (X509_STORE_add_cert(store_.get(), authority.get()) != 1) throw std::bad_alloc();
  }
}

Validity Trust::judge(const CertificateChain& chain, TlsRole role, const Validity& earlier) const {
  Validity validity = still_holds(earlier) ? earlier : verify(chain, role);
  // OpenSSL's own check would refuse everyone once a list is past its date, or missing.
  for (const Certificate& each : validity.path) {
    const auto revokes_it = [&each](const RevocationList& list) { return list.revokes(each); };
    if (validity && std::ranges::any_of(lists_, revokes_it)) {
      validity.verdict = X509_V_ERR_CERT_REVOKED;
      validity.blames_issuer = each != validity.path.front();
    }
  }
  return validity;
}

bool Trust::still_holds(const Validity& earlier) const {
  if (!earlier || earlier.path.empty() || wall_time() >= earlier.ends) return false;
  return std::ranges::any_of(authorities_, [&earlier](const Certificate& each) {
    return X509_cmp(each.get(), earlier.path.back().get()) == 0;
  });
}

Validity Trust::verify(const CertificateChain& chain, TlsRole role) const {
  if (chain.empty()) return {.verdict = X509_V_ERR_UNSPECIFIED};
  const Owned<STACK_OF(X509)> shown(sk_X509_new_null(),
                                    [](STACK_OF(X509) * stack) { sk_X509_free(stack); });
  const Owned<X509_STORE_CTX> check(X509_STORE_CTX_new(), X509_STORE_CTX_free);
  if (!shown || !check) throw std::bad_alloc();
  for (const Certificate& each : chain) sk_X509_push(shown.get(), each.get());
  X509_STORE_CTX_init(check.get(), store_.get(), chain.front().get(), shown.get());
  X509_STORE_CTX_set_purpose(
      check.get(), role == TlsRole::client ? X509_PURPOSE_SSL_CLIENT : X509_PURPOSE_SSL_SERVER);
  // OpenSSL's own clock is a coarse one, which may not have reached `ends` when ours has.
  X509_STORE_CTX_set_time(check.get(), 0, wall_time().time_since_epoch().count());

  Validity validity{.ends = end_of(chain.front())};
  if (X509_verify_cert(check.get()) != 1) {
    const int error = X509_STORE_CTX_get_error(check.get());
    validity.verdict = error == X509_V_OK ? X509_V_ERR_UNSPECIFIED : error;
    validity.blames_issuer = X509_STORE_CTX_get_error_depth(check.get()) != 0;
  }
  ERR_clear_error();

  validity.path = share_certificates(X509_STORE_CTX_get0_chain(check.get()));
  for (const Certificate& each : validity.path) {
    validity.begins = std::max(validity.begins, to_wall_time(X509_get0_notBefore(each.get())));
    validity.ends = std::min(validity.ends, end_of(each));
  }
  return validity;
}

std::vector<Certificate> list_issuers(const TlsIdentity& identity) {
  std::vector<Certificate> issuers = read_certificates(identity.authority);
  const CertificateChain own = read_certificates(identity.certificate);
  if (!own.empty()) issuers.insert(issuers.end(), own.begin() + 1, own.end());
  return issuers;
}

RevocationLists lists_of(const TlsIdentity& identity) {
  if (identity.revocations.empty()) return {};
  return read_revocation_lists(identity.revocations, list_issuers(identity), ForeignLists::skip);
}

bool means_another_authority(long verdict) {
  switch (verdict) {
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_CERT_SIGNATURE_FAILURE: return true;
    default: return false;
  }
}

std::string describe_verdict(long verdict) {
  if (means_another_authority(verdict)) return "is from another authority";
  switch (verdict) {
    case X509_V_ERR_CERT_HAS_EXPIRED: return "has expired";
    case X509_V_ERR_CERT_NOT_YET_VALID: return "is not valid yet";
    case X509_V_ERR_CERT_REVOKED: return "is revoked";
    default: return fmt::format("is refused: {}", X509_verify_cert_error_string(verdict));
  }
}

std::string describe_refusal(const CertificateChain& chain, const Validity& validity) {
  if (chain.empty()) return "no certificate was shown";
  const bool is_issuers = validity.blames_issuer && !means_another_authority(validity.verdict);
  return fmt::format("the {} of '{}' {}", is_issuers ? "authority" : "certificate",
                     holder_of(chain.front()), describe_verdict(validity.verdict));
}

}  // namespace menger
