#include "menger/api/tls_identity.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "menger/api/pki/trust.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

Certificate expect_certificate(const std::string& pem, const std::string& path) {
  const std::vector<Certificate> certificates = read_certificates(pem);
  if (certificates.empty()) throw Error(fmt::format("{}: no certificate in PEM form", path));
  return certificates.front();
}

}  // namespace

std::string read_tls_file(const std::string& path, std::size_t max_bytes) {
  std::ifstream file(path, std::ios::binary);
  std::string text;
  for (std::array<char, 4096> block{}; file && text.size() <= max_bytes;) {
    file.read(block.data(), block.size());
    text.append(block.data(), file.gcount());
  }
  if (text.size() > max_bytes) {
    throw Error(fmt::format("{}: too large for a certificate, key or list: the limit is {} bytes",
                            path, max_bytes));
  }
  if (!file.eof())
    throw Error(fmt::format("cannot read {}: {}", path, std::generic_category().message(errno)));
  return text;
}

TlsIdentity read_tls_identity(const std::string& authority_file,
                              const std::string& certificate_file, const std::string& key_file) {
  TlsIdentity identity{read_tls_file(authority_file), read_tls_file(certificate_file),
                       read_tls_file(key_file)};
  expect_certificate(identity.authority, authority_file);
  const Certificate certificate = expect_certificate(identity.certificate, certificate_file);
  // An encrypted key counts as none: nobody is there to ask.
  const auto no_password = [](char*, int, int, void*) { return -1; };
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(open_text(identity.key).get(), nullptr, no_password, nullptr),
      EVP_PKEY_free);
  const bool matches = key && X509_check_private_key(certificate.get(), key.get()) == 1;
  ERR_clear_error();
  if (!key) throw Error(fmt::format("{}: no unencrypted private key in PEM form", key_file));
  if (!matches)
    throw Error(
        fmt::format("{} is not the key of the certificate in {}", key_file, certificate_file));
  return identity;
}

std::string read_revocations(const std::string& file, const TlsIdentity& identity) {
  const std::string bytes = read_tls_file(file);
  try {
    return to_pem(read_revocation_lists(bytes, list_issuers(identity)));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", file, error.what()));
  }
}

std::vector<std::string> certificate_names(std::string_view pem) {
  const CertificateChain chain = read_certificates(pem);
  return chain.empty() ? std::vector<std::string>{} : carried_names(chain.front());
}

}  // namespace menger
