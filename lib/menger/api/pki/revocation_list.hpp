#pragma once

// X.509 certificate revocation lists (RFC 5280). A list only ever shuts out: it holds also past its
// date, and an authority without one has revoked nothing.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "menger/api/pki/certificates.hpp"

namespace menger {

/// A list whose signature is good. Copies are cheap, and any thread may use them.
struct RevocationList {
  std::shared_ptr<X509_CRL> list;
  Certificate issuer;

  bool revokes(const Certificate& certificate) const;
  /// When its issuer meant to replace it; WallTime::max() if never.
  WallTime next_update() const;
};

using RevocationLists = std::vector<RevocationList>;

/// What to do with a list that none of the issuers has signed.
enum class ForeignLists : bool { refuse, skip };

/// One or more, in PEM or DER. Throws Error with the cause, unless each is whole and complete.
RevocationLists read_revocation_lists(std::string_view bytes, std::span<const Certificate> issuers,
                                      ForeignLists foreign = ForeignLists::refuse);
std::string to_pem(const RevocationLists& lists);

/// The first next_update().
WallTime end_of(const RevocationLists& lists);

/// Why it would be a step back to replace the lists in force with the offered ones, if it would.
std::optional<std::string> find_rollback(const RevocationLists& in_force,
                                         const RevocationLists& offered);

}  // namespace menger
