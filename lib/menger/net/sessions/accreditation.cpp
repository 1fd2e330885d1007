#include "menger/net/sessions/accreditation.hpp"

#include <fmt/core.h>

namespace menger {
namespace {

/// No name holds a line break.
std::string renewal_claim(const Greeting& sender, const Greeting& receiver) {
  return fmt::format("menger renewal\n{}\n{}\n{}\n{}\n{}\n", sender.port.link, sender.name,
                     sender.incarnation, receiver.name, receiver.incarnation);
}

std::optional<std::string> find_fault(const CertificateChain& chain, const Validity& validity,
                                      const std::string& name) {
  if (!validity) return describe_refusal(chain, validity);
  return find_imposture(carried_names(chain.front()), name);
}

}  // namespace

std::optional<std::string> find_distrust(const TlsContext* tls, const CertificateChain& chain,
                                         TlsRole role, const std::string& name) {
  if (tls == nullptr) return std::nullopt;
  return find_fault(chain, tls->trust().judge(chain, role), name);
}

Accreditation::Accreditation(CertificateChain chain, TlsRole role, const Greeting& own,
                             const Greeting& theirs)
    : chain_(std::move(chain)),
      role_(role),
      neighbour_(theirs.name),
      own_claim_(renewal_claim(own, theirs)),
      their_claim_(renewal_claim(theirs, own)) {}

Renewal Accreditation::offer(const TlsContext& tls) const {
  return {tls.certificate(), tls.sign(own_claim_)};
}

Accreditation::Review Accreditation::review(const TlsContext& tls) {
  Review found;
  if (renewal_) found.complaint = take_renewal(tls);
  validity_ = tls.trust().judge(chain_, role_, validity_);
  if (!validity_) found.fault = describe_refusal(chain_, validity_);
  found.ends = validity_.ends;
  return found;
}

// One that is refused is kept, since a reload may yet bring its authority.
std::optional<std::string> Accreditation::take_renewal(const TlsContext& tls) {
  CertificateChain chain = read_certificates(renewal_->certificate);
  Validity validity = tls.trust().judge(chain, role_);
  if (auto reason = find_fault(chain, validity, neighbour_)) return reason;
  if (!has_signed(chain.front(), their_claim_, renewal_->signature))
    return fmt::format("'{}' has not shown that it holds the key", neighbour_);
  chain_ = std::move(chain);
  validity_ = std::move(validity);
  renewal_.reset();
  return std::nullopt;
}

}  // namespace menger
