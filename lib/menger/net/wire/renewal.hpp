#pragma once

#include <cstddef>
#include <string>

namespace menger {

inline constexpr std::size_t max_renewal_bytes = std::size_t{32} << 10U;

/// The sender's new certificate, for a link that is up.
struct Renewal {
  /// In PEM, with its issuers.
  std::string certificate;
  /// By the new key, of a text that names this link and the lives of both its ends.
  std::string signature;
};

}  // namespace menger
