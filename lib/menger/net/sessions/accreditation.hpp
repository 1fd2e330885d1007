#pragma once

// The certificate by which a neighbour keeps a link. A handshake checks one only once, so the link
// judges it again after a reload, and when it ends.
//
// A node that gets a new certificate shows it on the links that are up, with a signature by the new
// key. The link then stands on that one, and no connection has to be replaced. The signed text
// names the link and both incarnations, and goes only to that neighbour, so a thief of the old key
// has no use for it.

#include <optional>
#include <string>

#include "menger/net/tls/tls.hpp"
#include "menger/net/wire/handshake.hpp"
#include "menger/net/wire/renewal.hpp"

namespace menger {

/// Why the holder of the chain cannot be `name`; nothing if it can, or if there is no TLS.
std::optional<std::string> find_distrust(const TlsContext* tls, const CertificateChain& chain,
                                         TlsRole role, const std::string& name);

class Accreditation {
 public:
  struct Review {
    /// Why the link must end, if it must.
    std::optional<std::string> fault;
    /// Why a renewal has not been taken. It may be at a later review.
    std::optional<std::string> complaint;
    WallTime ends{};
  };

  /// `chain` and `role` are the neighbour's in the handshake.
  Accreditation(CertificateChain chain, TlsRole role, const Greeting& own, const Greeting& theirs);

  /// Our own certificate, for this neighbour.
  Renewal offer(const TlsContext& tls) const;
  /// It counts from the next review.
  void hear(Renewal renewal) { renewal_ = std::move(renewal); }
  Review review(const TlsContext& tls);

 private:
  std::optional<std::string> take_renewal(const TlsContext& tls);

  CertificateChain chain_;
  Validity validity_;  // at the last review
  TlsRole role_;
  std::string neighbour_;
  std::string own_claim_;
  std::string their_claim_;
  std::optional<Renewal> renewal_;
};

}  // namespace menger
