#pragma once

// An authority's folder: ca.pem and ca.key; ca.issued, with a copy of every certificate that it has
// issued; ca.crl, its revocation list; and ca.revoked, a copy of that, since the list is handed
// round and may be lost or come back older. The last three may be missing. Methods throw Error.

#include <filesystem>
#include <span>
#include <vector>

#include "lab/system/descriptor.hpp"
#include "menger/net/tls/authority.hpp"

namespace menger {

class AuthorityFolder {
 public:
  /// Waits until no other command works there.
  explicit AuthorityFolder(const std::filesystem::path& folder);

  const Authority& authority() const { return authority_; }
  std::filesystem::path file(std::string_view name) const;

  void record(const std::string& certificate) const;
  /// Whether the record has been kept from the start, and so begins with the authority's own.
  bool has_full_record() const;
  /// The authority's certificates in the record and in any other file of the folder, each once.
  std::vector<Certificate> find_issued() const;

  RevocationLists lists() const { return read_lists("ca.crl"); }
  /// Replaces the list with one that also has those certificates, and returns it.
  RevocationList revoke(std::span<const Certificate> certificates,
                        std::chrono::days lifetime) const;

 private:
  std::string read_record() const;
  RevocationLists read_lists(std::string_view name) const;

  std::filesystem::path folder_;
  Authority authority_;
  lab::Descriptor lock_;
};

/// Whether the name is taken, be it by a broken link.
bool is_taken(const std::filesystem::path& path);

}  // namespace menger
