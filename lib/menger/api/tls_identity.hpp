#pragma once

// Everyone in a network, daemon or client, has a certificate from the network's own authority. The
// names that a certificate carries are its subject's common name, its DNS names, and the rest of
// each URI that begins with "menger:", percent-decoded. The last can hold any node name.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace menger {

/// In PEM.
struct TlsIdentity {
  std::string authority;
  std::string certificate;
  std::string key;
  /// The revocation lists; empty if there are none.
  std::string revocations;

  bool operator==(const TlsIdentity&) const = default;
};

/// Throws Error, naming the file and the cause, if one cannot be read, is no PEM of its kind, or
/// the key is not the certificate's.
TlsIdentity read_tls_identity(const std::string& authority_file,
                              const std::string& certificate_file, const std::string& key_file);

/// The lists in a file, for `revocations`. Throws Error, naming the file and the cause, if it
/// cannot be read, or a list is damaged or not from one of the identity's authorities.
std::string read_revocations(const std::string& file, const TlsIdentity& identity);

/// Throws Error, naming the file and the cause.
std::string read_tls_file(const std::string& path, std::size_t max_bytes = std::size_t{4} << 20U);

/// Of the first certificate in the PEM text; none if there is none.
std::vector<std::string> certificate_names(std::string_view pem);

}  // namespace menger
