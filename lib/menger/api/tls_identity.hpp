#pragma once

// Everyone in a network, daemon or client, has a certificate from the network's own authority. The
// names that a certificate carries are its subject's common name, its DNS names, and the rest of
// each URI that begins with "menger:", percent-decoded. The last can hold any node name.

#include <string>
#include <string_view>
#include <vector>

namespace menger {

/// In PEM.
struct TlsIdentity {
  std::string authority;
  std::string certificate;
  std::string key;

  bool operator==(const TlsIdentity&) const = default;
};

/// Throws Error, naming the file and the cause, if one cannot be read, is no PEM of its kind, or
/// the key is not the certificate's.
TlsIdentity read_tls_identity(const std::string& authority_file,
                              const std::string& certificate_file, const std::string& key_file);

/// Of the first certificate in the PEM text; none if there is none.
std::vector<std::string> certificate_names(std::string_view pem);

/// The URI by which a certificate carries a name.
std::string name_uri(std::string_view name);

}  // namespace menger
