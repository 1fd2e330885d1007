#include "menger/net/tls/authority.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <cctype>
#include <random>
#include <set>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

using Key = Owned<EVP_PKEY>;

/// So that a host whose clock is behind takes a new certificate.
constexpr std::chrono::seconds backdating = std::chrono::days(1);
constexpr std::size_t max_common_name_bytes = 64;

void expect(bool done) {
  if (!done) throw Error(ErrorKind::unavailable, "OpenSSL could not make a certificate or list");
}

Key new_key() {
  Key key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  expect(key != nullptr);
  return key;
}

Certificate new_certificate(const std::string& common_name, EVP_PKEY* key, WallTime end) {
  Certificate certificate(X509_new(), X509_free);
  X509* made = certificate.get();
  const std::unique_ptr<BIGNUM, void (*)(BIGNUM*)> serial(BN_new(), BN_free);
  expect(made != nullptr && serial != nullptr &&
         BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) == 1 &&
         BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(made)) != nullptr &&
         X509_set_version(made, X509_VERSION_3) == 1 && X509_set_pubkey(made, key) == 1 &&
         X509_gmtime_adj(X509_getm_notBefore(made), -backdating.count()) != nullptr &&
         ASN1_TIME_set(X509_getm_notAfter(made), end.time_since_epoch().count()) != nullptr &&
         X509_NAME_add_entry_by_txt(X509_get_subject_name(made), "CN", MBSTRING_UTF8,
                                    reinterpret_cast<const unsigned char*>(common_name.c_str()), -1,
                                    -1, 0) == 1);
  return certificate;
}

void add_extension(X509* certificate, int kind, const std::string& value, X509* issuer = nullptr) {
  X509V3_CTX context{};
  X509V3_set_ctx(&context, issuer, certificate, nullptr, nullptr, 0);
  X509_EXTENSION* extension = X509V3_EXT_conf_nid(nullptr, &context, kind, value.c_str());
  const bool added = extension != nullptr && X509_add_ext(certificate, extension, -1) == 1;
  X509_EXTENSION_free(extension);
  expect(added);
}

void sign(X509* certificate, X509* issuer, EVP_PKEY* key) {
  // Strict verifiers demand both.
  add_extension(certificate, NID_subject_key_identifier, "hash");
  if (issuer != certificate)
    add_extension(certificate, NID_authority_key_identifier, "keyid,issuer", issuer);
  expect(X509_set_issuer_name(certificate, X509_get_subject_name(issuer)) == 1 &&
         X509_sign(certificate, key, EVP_sha256()) > 0);
}

/// As an entry of a subjectAltName.
std::string host_entry(const std::string& host) {
  in6_addr address{};
  if (inet_pton(AF_INET, host.c_str(), &address) == 1 ||
      inet_pton(AF_INET6, host.c_str(), &address) == 1)
    return "IP:" + host;
  const auto is_plain = [](unsigned char each) {
    return std::isalnum(each) != 0 || each == '-' || each == '.';
  };
  if (!std::ranges::all_of(host, is_plain) ||
      host.find_first_not_of("0123456789.") == std::string::npos)
    throw Error(fmt::format("'{}' is neither an IP address nor a DNS name", host));
  return "DNS:" + host;
}

TlsIdentity identity_of(const Certificate& authority, const Certificate& certificate,
                        EVP_PKEY* key) {
  const Owned<BIO> buffer = open_buffer();
  expect(PEM_write_bio_PrivateKey(buffer.get(), key, nullptr, nullptr, 0, nullptr, nullptr) == 1);
  return {to_pem(authority), to_pem(certificate), text_of(*buffer)};
}

Owned<ASN1_TIME> to_asn1_time(WallTime time) {
  return {ASN1_TIME_set(nullptr, time.time_since_epoch().count()), ASN1_TIME_free};
}

/// Those of a list that is being made.
class Serials {
 public:
  /// Whether it is new.
  bool add(const ASN1_INTEGER* serial) {
    const auto* bytes = ASN1_STRING_get0_data(serial);
    return seen_.emplace(bytes, bytes + ASN1_STRING_length(serial)).second;
  }

 private:
  std::set<std::string> seen_;
};

void copy_entries(X509_CRL* from, X509_CRL* to, Serials& serials) {
  const STACK_OF(X509_REVOKED)* entries = X509_CRL_get_REVOKED(from);
  for (int place = 0; place < sk_X509_REVOKED_num(entries); ++place) {
    const X509_REVOKED* entry = sk_X509_REVOKED_value(entries, place);
    if (!serials.add(X509_REVOKED_get0_serialNumber(entry))) continue;
    X509_REVOKED* copy = X509_REVOKED_dup(entry);
    expect(copy != nullptr && X509_CRL_add0_revoked(to, copy) == 1);
  }
}

void add_entry(X509_CRL* list, X509* certificate, WallTime time) {
  X509_REVOKED* entry = X509_REVOKED_new();
  expect(entry != nullptr && X509_CRL_add0_revoked(list, entry) == 1 &&
         X509_REVOKED_set_serialNumber(entry, X509_get_serialNumber(certificate)) == 1 &&
         X509_REVOKED_set_revocationDate(entry, to_asn1_time(time).get()) == 1);
}

/// One more than any of the earlier lists has.
void add_number(X509_CRL* list, const RevocationLists& earlier) {
  const Owned<BIGNUM> number(BN_new(), BN_free);
  expect(number != nullptr);
  for (const RevocationList& each : earlier) {
    const Owned<ASN1_INTEGER> found(static_cast<ASN1_INTEGER*>(X509_CRL_get_ext_d2i(
                                        each.list.get(), NID_crl_number, nullptr, nullptr)),
                                    ASN1_INTEGER_free);
    if (!found) continue;
    const Owned<BIGNUM> value(ASN1_INTEGER_to_BN(found.get(), nullptr), BN_free);
    expect(value != nullptr);
    if (BN_cmp(value.get(), number.get()) > 0) BN_swap(value.get(), number.get());
  }
  expect(BN_add_word(number.get(), 1) == 1);
  const Owned<ASN1_INTEGER> next(BN_to_ASN1_INTEGER(number.get(), nullptr), ASN1_INTEGER_free);
  expect(next != nullptr && X509_CRL_add1_ext_i2d(list, NID_crl_number, next.get(), 0, 0) == 1);
}

void add_issuer_key(X509_CRL* list, X509* issuer) {
  X509V3_CTX context{};
  X509V3_set_ctx(&context, issuer, nullptr, nullptr, list, 0);
  const Owned<X509_EXTENSION> extension(
      X509V3_EXT_conf_nid(nullptr, &context, NID_authority_key_identifier, "keyid,issuer"),
      X509_EXTENSION_free);
  expect(extension != nullptr && X509_CRL_add_ext(list, extension.get(), -1) == 1);
}

}  // namespace

struct Authority::Keys {
  Key key{nullptr, EVP_PKEY_free};
  Certificate certificate;
};

Authority::Authority(std::chrono::days lifetime) : keys_(std::make_unique<Keys>()) {
  keys_->key = new_key();
  // Issuers are looked up by name, and a host trusts two while one replaces the other.
  const std::string name = fmt::format("Menger authority {:08x}", std::random_device{}());
  keys_->certificate = new_certificate(name, keys_->key.get(), wall_time() + lifetime);
  X509* certificate = keys_->certificate.get();
  add_extension(certificate, NID_basic_constraints, "critical,CA:TRUE");
  add_extension(certificate, NID_key_usage, "critical,keyCertSign,cRLSign");
  sign(certificate, certificate, keys_->key.get());
}

Authority::Authority(const TlsIdentity& identity) : keys_(std::make_unique<Keys>()) {
  std::vector<Certificate> certificates = read_certificates(identity.certificate);
  keys_->key.reset(
      PEM_read_bio_PrivateKey(open_text(identity.key).get(), nullptr, nullptr, nullptr));
  if (certificates.empty() || !keys_->key || X509_check_ca(certificates.front().get()) == 0)
    throw Error("the certificate is not that of an authority");
  if (X509_cmp_current_time(X509_get0_notAfter(certificates.front().get())) < 0)
    throw Error("the authority's certificate has expired");
  keys_->certificate = std::move(certificates.front());
}

Authority::~Authority() = default;

TlsIdentity Authority::identity() const {
  return identity_of(keys_->certificate, keys_->certificate, keys_->key.get());
}

const Certificate& Authority::certificate() const { return keys_->certificate; }

TlsIdentity Authority::issue(std::string_view name, const std::vector<std::string>& hosts,
                             std::chrono::days lifetime) const {
  const Key key = new_key();
  // The URI holds any name, where the common name does not.
  const Certificate certificate =
      new_certificate(name.size() <= max_common_name_bytes ? std::string(name) : "Menger member",
                      key.get(), std::min(wall_time() + lifetime, end_of(keys_->certificate)));
  std::string names = "URI:" + name_uri(name);
  for (const std::string& host : hosts) names += ',' + host_entry(host);
  add_extension(certificate.get(), NID_subject_alt_name, names);
  add_extension(certificate.get(), NID_basic_constraints, "critical,CA:FALSE");
  add_extension(certificate.get(), NID_ext_key_usage, "serverAuth,clientAuth");
  sign(certificate.get(), keys_->certificate.get(), keys_->key.get());
  return identity_of(keys_->certificate, certificate, key.get());
}

RevocationList Authority::revoke(const RevocationLists& earlier,
                                 std::span<const Certificate> certificates,
                                 std::chrono::days lifetime) const {
  const std::shared_ptr<X509_CRL> list(X509_CRL_new(), X509_CRL_free);
  X509* issuer = keys_->certificate.get();
  const WallTime now = wall_time();
  const WallTime end = std::min(now + lifetime, end_of(keys_->certificate));
  expect(list != nullptr && X509_CRL_set_version(list.get(), X509_CRL_VERSION_2) == 1 &&
         X509_CRL_set_issuer_name(list.get(), X509_get_subject_name(issuer)) == 1 &&
         X509_CRL_set1_lastUpdate(list.get(), to_asn1_time(now).get()) == 1 &&
         X509_CRL_set1_nextUpdate(list.get(), to_asn1_time(end).get()) == 1);
  Serials serials;
  for (const RevocationList& each : earlier) copy_entries(each.list.get(), list.get(), serials);
  for (const Certificate& each : certificates) {
    if (serials.add(X509_get0_serialNumber(each.get()))) add_entry(list.get(), each.get(), now);
  }
  add_number(list.get(), earlier);
  add_issuer_key(list.get(), issuer);
  expect(X509_CRL_sort(list.get()) == 1 &&
         X509_CRL_sign(list.get(), keys_->key.get(), EVP_sha256()) > 0);
  return {list, keys_->certificate};
}

}  // namespace menger
