#pragma once

// Mutual TLS 1.3 as a filter of bytes, without sockets. It checks that the other end's certificate
// is valid and from the network's authority. Whose it must be, and whether it is still good, is for
// the links to say.

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "menger/api/pki/trust.hpp"

struct ssl_st;
struct ssl_ctx_st;

namespace menger {

/// An identity, ready for use. Copies are cheap, and sessions may outlive it.
class TlsContext {
 public:
  /// Throws Error if OpenSSL will not use the identity.
  explicit TlsContext(const TlsIdentity& identity);

  const Trust& trust() const { return trust_; }
  /// Its own, with the issuers that it shows, in PEM.
  const std::string& certificate() const { return certificate_; }
  /// With its own key, for has_signed().
  std::string sign(std::string_view text) const;

 private:
  friend class TlsSession;
  Trust trust_;
  std::string certificate_;
  std::shared_ptr<ssl_ctx_st> context_;
};

/// One end of one connection. Any call may leave bytes for take_output(), even one that throws.
class TlsSession {
 public:
  TlsSession(const TlsContext& context, TlsRole role);

  /// Takes bytes from the wire.
  void feed(std::string_view bytes);
  /// Appends the bytes for the wire.
  void take_output(std::string& wire);

  /// Goes on with the handshake, and tells whether it is done. Throws Error with the reason.
  bool shake_hands();
  /// How many plain bytes it wrote; 0 if it needs more input. Throws Error with the reason.
  std::size_t decrypt(std::span<char> plain);
  /// Appends to `wire`. A session that has failed, or not shaken hands, drops the bytes.
  void encrypt(std::string_view plain, std::string& wire);

  /// Empty until the handshake is done.
  CertificateChain peer_chain() const;

 private:
  void expect_only_short_of_input(int result) const;

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
};

}  // namespace menger
