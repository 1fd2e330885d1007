#include "menger/net/tls/tls.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <new>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

void move_text(BIO* from, std::string& to) {
  const std::size_t size = BIO_ctrl_pending(from);
  if (size == 0) return;
  to.resize(to.size() + size);
  BIO_read(from, &to[to.size() - size], static_cast<int>(size));
}

std::string openssl_reason(unsigned long code) {
  const char* text = ERR_reason_error_string(code);
  return text == nullptr ? "no reason given" : text;
}

std::string describe_failure(unsigned long code) {
  switch (ERR_GET_REASON(code)) {
    case SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE: return "it showed no certificate";
    case SSL_R_WRONG_VERSION_NUMBER:
    case SSL_R_UNSUPPORTED_PROTOCOL: return "it does not speak TLS 1.3";
    case SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED: return "it says that our certificate has expired";
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA:
      return "it says that our certificate is from another authority";
    default: return openssl_reason(code);
  }
}

}  // namespace

TlsContext::TlsContext(const TlsIdentity& identity)
    : trust_(identity), context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  const auto expect = [](bool done) {
    if (done) return;
    throw Error("cannot use the certificates: " + openssl_reason(ERR_get_error()));
  };
  SSL_CTX* context = context_.get();
  expect(context != nullptr);
  SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // A resumed session would skip the check of a certificate that has expired since.
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);

  SSL_CTX_set1_cert_store(context, &trust_.store());
  const auto chain = read_certificates(identity.certificate);
  expect(!chain.empty() && SSL_CTX_use_certificate(context, chain.front().get()) == 1);
  for (const auto& issuer : std::span(chain).subspan(1)) {
    expect(SSL_CTX_add1_chain_cert(context, issuer.get()) == 1);
  }
  for (const Certificate& each : chain) certificate_ += to_pem(each);
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(open_text(identity.key).get(), nullptr, nullptr, nullptr),
      EVP_PKEY_free);
  expect(key && SSL_CTX_use_PrivateKey(context, key.get()) == 1);
}

std::string TlsContext::sign(std::string_view text) const {
  EVP_PKEY* key = SSL_CTX_get0_privatekey(context_.get());
  const Owned<EVP_MD_CTX> digest(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  std::string signature(EVP_PKEY_get_size(key), '\0');
  std::size_t size = signature.size();
  const bool is_signed =
      digest && EVP_DigestSignInit(digest.get(), nullptr, nullptr, nullptr, key) == 1 &&
      EVP_DigestSign(digest.get(), reinterpret_cast<unsigned char*>(signature.data()), &size,
                     reinterpret_cast<const unsigned char*>(text.data()), text.size()) == 1;
  // One that is empty is refused by the neighbour, who says so.
  signature.resize(is_signed ? size : 0);
  return signature;
}

TlsSession::TlsSession(const TlsContext& context, TlsRole role)
    : ssl_(SSL_new(context.context_.get()), SSL_free) {
  if (!ssl_) throw std::bad_alloc();
  SSL_set_bio(ssl_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  (role == TlsRole::client ? SSL_set_connect_state : SSL_set_accept_state)(ssl_.get());
}

void TlsSession::feed(std::string_view bytes) {
  BIO_write(SSL_get_rbio(ssl_.get()), bytes.data(), static_cast<int>(bytes.size()));
}

void TlsSession::take_output(std::string& wire) { move_text(SSL_get_wbio(ssl_.get()), wire); }

bool TlsSession::shake_hands() {
  ERR_clear_error();
  const int result = SSL_do_handshake(ssl_.get());
  if (result != 1) expect_only_short_of_input(result);
  return result == 1;
}

std::size_t TlsSession::decrypt(std::span<char> plain) {
  ERR_clear_error();
  std::size_t size = 0;
  const int result = SSL_read_ex(ssl_.get(), plain.data(), plain.size(), &size);
  if (result != 1) expect_only_short_of_input(result);
  return size;
}

void TlsSession::encrypt(std::string_view plain, std::string& wire) {
  // A record at a time, since OpenSSL's buffer never shrinks.
  while (!plain.empty() && SSL_is_init_finished(ssl_.get()) == 1) {
    const std::string_view record = plain.substr(0, SSL3_RT_MAX_PLAIN_LENGTH);
    if (SSL_write(ssl_.get(), record.data(), static_cast<int>(record.size())) <= 0) return;
    take_output(wire);
    plain.remove_prefix(record.size());
  }
}

CertificateChain TlsSession::peer_chain() const {
  if (SSL_is_init_finished(ssl_.get()) != 1) return {};
  return share_certificates(SSL_get0_verified_chain(ssl_.get()));
}

void TlsSession::expect_only_short_of_input(int result) const {
  const int error = SSL_get_error(ssl_.get(), result);
  if (error == SSL_ERROR_WANT_READ) return;
  if (error == SSL_ERROR_ZERO_RETURN) throw Error("the other end closed the connection");
  const long verdict = SSL_get_verify_result(ssl_.get());
  throw Error(ErrorKind::denied,
              "TLS with the other end failed: " +
                  (verdict == X509_V_OK ? describe_failure(ERR_get_error())
                                        : "its certificate " + describe_verdict(verdict)));
}

}  // namespace menger
