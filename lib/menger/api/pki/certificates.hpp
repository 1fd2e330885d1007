#pragma once

// X.509 certificates, whoever may trust them.

#include <openssl/types.h>

#include <chrono>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct stack_st_X509;

namespace menger {

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

using WallTime = std::chrono::sys_seconds;

WallTime wall_time();
/// At most `longest`, and none if it has passed.
std::chrono::milliseconds time_until(WallTime time, std::chrono::seconds longest);
WallTime to_wall_time(const ASN1_TIME* time);
std::string format_utc(WallTime time);

/// For OpenSSL to read. The text must outlive it.
Owned<BIO> open_text(std::string_view text);
/// A buffer for OpenSSL to write, and what it holds.
Owned<BIO> open_buffer();
std::string text_of(BIO& buffer);

/// The text from each "-----BEGIN label-----" to the next. Where an end has lost its beginning,
/// there is an empty one.
std::vector<std::string_view> pem_blocks(std::string_view text, std::string_view label);

/// Copies are cheap, and any thread may use them.
using Certificate = std::shared_ptr<X509>;
/// A holder's certificate, and then any issuers that it shows.
using CertificateChain = std::vector<Certificate>;

/// Up to the first that is damaged.
std::vector<Certificate> read_certificates(std::string_view pem);
/// With references of their own.
std::vector<Certificate> share_certificates(const stack_st_X509* stack);
std::string to_pem(const Certificate& certificate);

/// All that it carries; see tls_identity.hpp.
std::vector<std::string> carried_names(const Certificate& certificate);
/// The one name that it was issued to: that of its URI, or else the first that it carries.
std::string holder_of(const Certificate& certificate);
/// The URI by which a certificate carries a name.
std::string name_uri(std::string_view name);

/// In hexadecimal, as the openssl command shows it.
std::string serial_of(const Certificate& certificate);
WallTime end_of(const Certificate& certificate);
bool is_issued_by(const Certificate& certificate, const Certificate& issuer);
/// Whether the holder's key made the signature.
bool has_signed(const Certificate& certificate, std::string_view text, std::string_view signature);

}  // namespace menger
