#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace menger {

/// Where to listen or to dial.
struct Address {
  std::string host;  ///< A DNS name or an IP address, without brackets.
  std::uint16_t port = 0;

  bool operator==(const Address&) const = default;
};

/// Reads "host:port" or "[IPv6]:port". Throws Error on anything else.
Address parse_address(std::string_view text);

/// The form that parse_address reads, and gRPC too.
std::string to_string(const Address& address);

/// Whether only this machine can reach it. Of DNS names, only "localhost" counts.
bool is_loopback(const Address& address);

}  // namespace menger
