#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "menger/api/tls_identity.hpp"

namespace menger::lab {

/// A lab's own certificate authority. Its key is never written down, so nothing can be added to a
/// lab once it is up.
class Authority {
 public:
  Authority();
  ~Authority();

  /// For servers and clients alike. `hosts` are the IP addresses and DNS names it is dialled by.
  TlsIdentity issue(std::string_view name, const std::vector<std::string>& hosts) const;

 private:
  struct Keys;
  std::unique_ptr<Keys> keys_;
};

}  // namespace menger::lab
