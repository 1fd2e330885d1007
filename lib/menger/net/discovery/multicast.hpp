#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string_view>

#include "menger/base/prefix.hpp"

namespace menger {

/// The group is link-local, and from the range that needs no registration.
inline constexpr std::string_view discovery_group = "ff12::6d65:6e67:6572";
inline constexpr std::uint16_t discovery_port = 7404;

/// The socket for announcements. It never blocks.
class MulticastSocket {
 public:
  struct Datagram {
    unsigned interface;
    Prefix sender;
    /// Valid until the next is received.
    std::string_view bytes;
  };

  /// Throws Error if the port cannot be had.
  MulticastSocket();
  MulticastSocket(const MulticastSocket&) = delete;
  MulticastSocket& operator=(const MulticastSocket&) = delete;
  ~MulticastSocket();

  int descriptor() const { return descriptor_; }
  /// Listens on just these.
  void join(const std::set<unsigned>& interfaces);
  /// A datagram that cannot go is lost, as any may be.
  void send(unsigned interface, std::string_view datagram) const;
  std::optional<Datagram> receive();

 private:
  bool set_membership(int change, unsigned interface);

  int descriptor_ = -1;
  /// Sockets that only hold memberships, since net.core.optmem_max allows one just a few hundred.
  /// The bound socket hears a group wherever any has joined it.
  std::map<unsigned, int> holders_;
  std::set<unsigned> joined_;
  std::array<char, 2048> buffer_{};
};

}  // namespace menger
