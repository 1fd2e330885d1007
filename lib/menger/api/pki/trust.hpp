#pragma once

// Whom an identity trusts. Links, calls, clients and a server's check of its own certificate all
// ask here, so that they judge alike.

#include <memory>
#include <string>

#include "menger/api/pki/revocation_list.hpp"
#include "menger/api/tls_identity.hpp"

namespace menger {

enum class TlsRole : bool { client, server };

/// What a chain is worth at present.
struct Validity {
  /// OpenSSL's verdict: X509_V_OK, or an X509_V_ERR.
  long verdict = 0;
  /// The fault lies not with the holder's certificate, but with one above it.
  bool blames_issuer = false;
  /// The time in which all certificates up to the authority are within their dates.
  WallTime begins = WallTime::min();
  WallTime ends = WallTime::max();
  /// From the holder up to the authority, as far as it was found.
  CertificateChain path;

  explicit operator bool() const { return verdict == 0; }
};

/// Copies are cheap, and any thread may use them.
class Trust {
 public:
  /// A chain may end at any certificate of the authority's, a root or an intermediate, as in gRPC.
  explicit Trust(const TlsIdentity& identity);

  /// Of one who shows this chain in that role. An `earlier` judgement of the same, by any Trust,
  /// mostly spares checking the signatures again, which is nearly all of the work.
  Validity judge(const CertificateChain& chain, TlsRole role, const Validity& earlier = {}) const;
  /// For a handshake, which checks all but the lists.
  X509_STORE& store() const { return *store_; }

 private:
  bool still_holds(const Validity& earlier) const;
  Validity verify(const CertificateChain& chain, TlsRole role) const;

  std::vector<Certificate> authorities_;
  std::shared_ptr<X509_STORE> store_;
  RevocationLists lists_;
};

/// Those whose lists an identity heeds: its authorities, and the issuers that it shows itself.
std::vector<Certificate> list_issuers(const TlsIdentity& identity);
/// The identity's `revocations`, less those of an issuer that it does not have.
RevocationLists lists_of(const TlsIdentity& identity);

/// Whether OpenSSL's verdict on a chain is that it leads to nothing that is trusted.
bool means_another_authority(long verdict);
/// What follows "the certificate", as in "has expired".
std::string describe_verdict(long verdict);
/// As in "the certificate of 'oslo' is revoked", which either end can read.
std::string describe_refusal(const CertificateChain& chain, const Validity& validity);

}  // namespace menger
