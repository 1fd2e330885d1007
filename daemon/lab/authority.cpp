#include "lab/authority.hpp"

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "menger/graph/error.hpp"

namespace menger::lab {
namespace {

using Key = std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)>;
using Certificate = std::unique_ptr<X509, void (*)(X509*)>;

constexpr long day_seconds = 24L * 60 * 60;
constexpr long lifetime_days = 3650;

void expect(bool done) {
  if (!done) throw Error(ErrorKind::unavailable, "OpenSSL could not make the lab's certificates");
}

Key new_key() {
  Key key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  expect(key != nullptr);
  return key;
}

/// The common name tells only the role, as it cannot hold every node name.
Certificate new_certificate(const char* common_name, EVP_PKEY* key) {
  Certificate certificate(X509_new(), X509_free);
  X509* made = certificate.get();
  const std::unique_ptr<BIGNUM, void (*)(BIGNUM*)> serial(BN_new(), BN_free);
  expect(made != nullptr && serial != nullptr &&
         BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) == 1 &&
         BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(made)) != nullptr &&
         X509_set_version(made, X509_VERSION_3) == 1 && X509_set_pubkey(made, key) == 1 &&
         X509_gmtime_adj(X509_getm_notBefore(made), -day_seconds) != nullptr &&
         X509_gmtime_adj(X509_getm_notAfter(made), lifetime_days * day_seconds) != nullptr &&
         X509_NAME_add_entry_by_txt(X509_get_subject_name(made), "CN", MBSTRING_ASC,
                                    reinterpret_cast<const unsigned char*>(common_name), -1, -1,
                                    0) == 1);
  return certificate;
}

void add_extension(X509* certificate, int kind, const std::string& value) {
  X509_EXTENSION* extension = X509V3_EXT_conf_nid(nullptr, nullptr, kind, value.c_str());
  const bool added = extension != nullptr && X509_add_ext(certificate, extension, -1) == 1;
  X509_EXTENSION_free(extension);
  expect(added);
}

void sign(X509* certificate, const X509* issuer, EVP_PKEY* key) {
  expect(X509_set_issuer_name(certificate, X509_get_subject_name(issuer)) == 1 &&
         X509_sign(certificate, key, EVP_sha256()) > 0);
}

template <typename Write>
std::string to_pem(const Write& write) {
  const std::unique_ptr<BIO, void (*)(BIO*)> buffer(BIO_new(BIO_s_mem()), BIO_vfree);
  expect(buffer != nullptr && write(buffer.get()) == 1);
  char* text = nullptr;
  const long size = BIO_get_mem_data(buffer.get(), &text);
  return {text, static_cast<std::size_t>(size)};
}

bool is_ip_address(const std::string& host) {
  return host.find(':') != std::string::npos ||
         host.find_first_not_of("0123456789.") == std::string::npos;
}

}  // namespace

struct Authority::Keys {
  Key key = new_key();
  Certificate certificate = new_certificate("Menger lab authority", key.get());
};

Authority::Authority() : keys_(std::make_unique<Keys>()) {
  X509* certificate = keys_->certificate.get();
  add_extension(certificate, NID_basic_constraints, "critical,CA:TRUE");
  add_extension(certificate, NID_key_usage, "critical,keyCertSign");
  sign(certificate, certificate, keys_->key.get());
}

Authority::~Authority() = default;

TlsIdentity Authority::issue(std::string_view name, const std::vector<std::string>& hosts) const {
  const Key key = new_key();
  const Certificate certificate = new_certificate("Menger lab member", key.get());
  std::string names = "URI:" + name_uri(name);
  for (const std::string& host : hosts) names += (is_ip_address(host) ? ",IP:" : ",DNS:") + host;
  add_extension(certificate.get(), NID_subject_alt_name, names);
  add_extension(certificate.get(), NID_basic_constraints, "critical,CA:FALSE");
  add_extension(certificate.get(), NID_ext_key_usage, "serverAuth,clientAuth");
  sign(certificate.get(), keys_->certificate.get(), keys_->key.get());
  return {to_pem([&](BIO* out) { return PEM_write_bio_X509(out, keys_->certificate.get()); }),
          to_pem([&](BIO* out) { return PEM_write_bio_X509(out, certificate.get()); }),
          to_pem([&](BIO* out) {
            return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
          })};
}

}  // namespace menger::lab
