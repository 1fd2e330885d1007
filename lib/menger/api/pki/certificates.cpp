#include "menger/api/pki/certificates.hpp"

#include <fmt/chrono.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <charconv>
#include <new>

namespace menger {
namespace {

constexpr std::string_view uri_scheme = "menger:";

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

/// Those of its subjectAltName of one kind: GEN_DNS or GEN_URI.
std::vector<std::string> other_names(const Certificate& certificate, int kind) {
  const Owned<GENERAL_NAMES> others(static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(
                                        certificate.get(), NID_subject_alt_name, nullptr, nullptr)),
                                    GENERAL_NAMES_free);
  std::vector<std::string> names;
  for (int place = 0; place < sk_GENERAL_NAME_num(others.get()); ++place) {
    const GENERAL_NAME* other = sk_GENERAL_NAME_value(others.get(), place);
    if (other->type != kind) continue;
    const std::string text = to_utf8(other->d.ia5);
    if (kind == GEN_DNS) {
      names.push_back(text);
    } else if (text.starts_with(uri_scheme)) {
      names.push_back(percent_decoded(text.substr(uri_scheme.size())));
    }
  }
  return names;
}

}  // namespace

WallTime wall_time() {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

std::chrono::milliseconds time_until(WallTime time, std::chrono::seconds longest) {
  using std::chrono::milliseconds;
  // The system's clock cannot count as far as a certificate can.
  const auto left = std::min(time, wall_time() + longest) - std::chrono::system_clock::now();
  return std::max(std::chrono::ceil<milliseconds>(left), milliseconds::zero());
}

WallTime to_wall_time(const ASN1_TIME* time) {
  std::tm parts{};
  ASN1_TIME_to_tm(time, &parts);
  return WallTime(std::chrono::seconds(timegm(&parts)));
}

std::string format_utc(WallTime time) {
  return fmt::format("{:%F %T} UTC", fmt::gmtime(time.time_since_epoch().count()));
}

Owned<BIO> open_text(std::string_view text) {
  Owned<BIO> source(BIO_new_mem_buf(text.empty() ? "" : text.data(), static_cast<int>(text.size())),
                    BIO_vfree);
  if (!source) throw std::bad_alloc();
  return source;
}

Owned<BIO> open_buffer() {
  Owned<BIO> buffer(BIO_new(BIO_s_mem()), BIO_vfree);
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

std::string text_of(BIO& buffer) {
  char* text = nullptr;
  const long size = BIO_get_mem_data(&buffer, &text);
  return {text, text + size};
}

std::vector<std::string_view> pem_blocks(std::string_view text, std::string_view label) {
  const std::string begin = fmt::format("-----BEGIN {}-----", label);
  const std::string end = fmt::format("-----END {}-----", label);
  std::vector<std::string_view> blocks;
  for (std::size_t place = text.find(begin); place != std::string_view::npos;) {
    const std::size_t next = text.find(begin, place + 1);
    blocks.push_back(text.substr(place, next - place));
    place = next;
  }
  std::size_t ends = 0;
  for (std::size_t place = 0; (place = text.find(end, place)) != std::string_view::npos; ++place)
    ++ends;
  if (ends > blocks.size()) blocks.emplace_back();
  return blocks;
}

std::vector<Certificate> read_certificates(std::string_view pem) {
  const Owned<BIO> text = open_text(pem);
  // An encrypted block counts as damaged: nobody is there to ask.
  const auto no_password = [](char*, int, int, void*) { return -1; };
  std::vector<Certificate> certificates;
  while (X509* next = PEM_read_bio_X509(text.get(), nullptr, no_password, nullptr))
    certificates.emplace_back(next, X509_free);
  ERR_clear_error();
  return certificates;
}

std::vector<Certificate> share_certificates(const STACK_OF(X509) * stack) {
  std::vector<Certificate> certificates;
  for (int place = 0; place < sk_X509_num(stack); ++place) {
    X509* each = sk_X509_value(stack, place);
    X509_up_ref(each);
    certificates.emplace_back(each, X509_free);
  }
  return certificates;
}

std::string to_pem(const Certificate& certificate) {
  const Owned<BIO> buffer = open_buffer();
  if (PEM_write_bio_X509(buffer.get(), certificate.get()) != 1) throw std::bad_alloc();
  return text_of(*buffer);
}

std::vector<std::string> carried_names(const Certificate& certificate) {
  std::vector<std::string> names;
  const X509_NAME* subject = X509_get_subject_name(certificate.get());
  if (const int place = X509_NAME_get_index_by_NID(subject, NID_commonName, -1); place >= 0) {
    names.push_back(to_utf8(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, place))));
  }
  for (const int kind : {GEN_URI, GEN_DNS}) {
    for (std::string& name : other_names(certificate, kind)) names.push_back(std::move(name));
  }
  return names;
}

std::string holder_of(const Certificate& certificate) {
  std::vector<std::string> names = other_names(certificate, GEN_URI);
  if (names.empty()) names = carried_names(certificate);
  return names.empty() ? "" : names.front();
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

std::string serial_of(const Certificate& certificate) {
  const Owned<BIO> buffer = open_buffer();
  i2a_ASN1_INTEGER(buffer.get(), X509_get0_serialNumber(certificate.get()));
  return text_of(*buffer);
}

WallTime end_of(const Certificate& certificate) {
  return to_wall_time(X509_get0_notAfter(certificate.get()));
}

bool is_issued_by(const Certificate& certificate, const Certificate& issuer) {
  const bool is_issued = X509_NAME_cmp(X509_get_issuer_name(certificate.get()),
                                       X509_get_subject_name(issuer.get())) == 0 &&
                         X509_verify(certificate.get(), X509_get0_pubkey(issuer.get())) == 1;
  ERR_clear_error();
  return is_issued;
}

bool has_signed(const Certificate& certificate, std::string_view text, std::string_view signature) {
  const Owned<EVP_MD_CTX> digest(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  EVP_PKEY* key = X509_get0_pubkey(certificate.get());
  const bool is_signed =
      digest && key != nullptr &&
      EVP_DigestVerifyInit(digest.get(), nullptr, nullptr, nullptr, key) == 1 &&
      EVP_DigestVerify(digest.get(), reinterpret_cast<const unsigned char*>(signature.data()),
                       signature.size(), reinterpret_cast<const unsigned char*>(text.data()),
                       text.size()) == 1;
  ERR_clear_error();
  return is_signed;
}

}  // namespace menger
