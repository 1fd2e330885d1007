#pragma once

#include <chrono>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "menger/api/pki/revocation_list.hpp"
#include "menger/api/tls_identity.hpp"

namespace menger {

/// A network's own certificate authority. Its methods throw Error.
class Authority {
 public:
  /// A new one.
  explicit Authority(std::chrono::days lifetime);
  /// One that exists, as identity() gave it.
  explicit Authority(const TlsIdentity& identity);
  ~Authority();

  /// Its own certificate and key.
  TlsIdentity identity() const;
  const Certificate& certificate() const;
  /// For servers and clients alike. `hosts` are the IP addresses and DNS names it is dialled by.
  /// It ends no later than the authority.
  TlsIdentity issue(std::string_view name, const std::vector<std::string>& hosts,
                    std::chrono::days lifetime) const;

  /// The list that follows `earlier`, with those certificates added. It is due to be replaced
  /// after `lifetime`, or when the authority ends.
  RevocationList revoke(const RevocationLists& earlier, std::span<const Certificate> certificates,
                        std::chrono::days lifetime) const;

 private:
  struct Keys;
  std::unique_ptr<Keys> keys_;
};

}  // namespace menger
