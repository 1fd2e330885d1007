#include "menger/api/tls_identity.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <fstream>
#include <memory>
#include <system_error>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

constexpr std::string_view uri_scheme = "menger:";
constexpr std::size_t max_pem_bytes = 1U << 20U;

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

/// Null if the text holds none. An encrypted key counts as none: nobody is there to ask.
template <typename Object>
Owned<Object> parse_pem(std::string_view pem,
                        Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
                        void (*free)(Object*)) {
  const Owned<BIO> text(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree);
  Owned<Object> object(read(
                           text.get(), nullptr, [](char*, int, int, void*) { return -1; }, nullptr),
                       free);
  ERR_clear_error();
  return object;
}

std::string read_pem(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text;
  for (std::array<char, 4096> block{}; file && text.size() <= max_pem_bytes;) {
    file.read(block.data(), block.size());
    text.append(block.data(), file.gcount());
  }
  if (text.size() > max_pem_bytes)
    throw Error(fmt::format("{}: too large for a certificate or key", path));
  if (!file.eof())
    throw Error(fmt::format("cannot read {}: {}", path, std::generic_category().message(errno)));
  return text;
}

Owned<X509> expect_certificate(const std::string& pem, const std::string& path) {
  Owned<X509> certificate = parse_pem(pem, PEM_read_bio_X509, X509_free);
  if (!certificate) throw Error(fmt::format("{}: no certificate in PEM form", path));
  return certificate;
}

std::string to_utf8(const ASN1_STRING* text) {
  unsigned char* bytes = nullptr;
  const int size = ASN1_STRING_to_UTF8(&bytes, text);
  std::string result = size > 0 ? std::string(reinterpret_cast<char*>(bytes), size) : "";
  OPENSSL_free(bytes);
  return result;
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    unsigned char byte = 0;
    const bool escaped =
        text.size() >= 3 && text[0] == '%' &&
        std::from_chars(&text[1], text.data() + 3, byte, 16).ptr == text.data() + 3;
    plain += escaped ? static_cast<char>(byte) : text[0];
    text.remove_prefix(escaped ? 3 : 1);
  }
  return plain;
}

}  // namespace

TlsIdentity read_tls_identity(const std::string& authority_file,
                              const std::string& certificate_file, const std::string& key_file) {
  TlsIdentity identity{read_pem(authority_file), read_pem(certificate_file), read_pem(key_file)};
  expect_certificate(identity.authority, authority_file);
  const auto certificate = expect_certificate(identity.certificate, certificate_file);
  const auto key = parse_pem(identity.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) throw Error(fmt::format("{}: no unencrypted private key in PEM form", key_file));
  const bool matches = X509_check_private_key(certificate.get(), key.get()) == 1;
  ERR_clear_error();
  if (!matches)
    throw Error(
        fmt::format("{} is not the key of the certificate in {}", key_file, certificate_file));
  return identity;
}

std::vector<std::string> certificate_names(std::string_view pem) {
  const auto certificate = parse_pem(pem, PEM_read_bio_X509, X509_free);
  if (!certificate) return {};
  std::vector<std::string> names;
  const X509_NAME* subject = X509_get_subject_name(certificate.get());
  if (const int place = X509_NAME_get_index_by_NID(subject, NID_commonName, -1); place >= 0) {
    names.push_back(to_utf8(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, place))));
  }
  const Owned<GENERAL_NAMES> others(static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(
                                        certificate.get(), NID_subject_alt_name, nullptr, nullptr)),
                                    GENERAL_NAMES_free);
  for (int place = 0; place < sk_GENERAL_NAME_num(others.get()); ++place) {
    const GENERAL_NAME* other = sk_GENERAL_NAME_value(others.get(), place);
    if (other->type == GEN_DNS) names.push_back(to_utf8(other->d.dNSName));
    if (other->type != GEN_URI) continue;
    const std::string uri = to_utf8(other->d.uniformResourceIdentifier);
    if (uri.starts_with(uri_scheme))
      names.push_back(percent_decoded(uri.substr(uri_scheme.size())));
  }
  return names;
}

std::string name_uri(std::string_view name) {
  std::string uri(uri_scheme);
  for (const char byte : name) {
    const bool plain = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
                       (byte >= '0' && byte <= '9') || byte == '-' || byte == '.';
    uri += plain ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  }
  return uri;
}

}  // namespace menger
