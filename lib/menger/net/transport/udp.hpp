#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "menger/base/prefix.hpp"
#include "menger/net/address.hpp"

namespace menger {

/// A datagram socket that never blocks, and makes one system call for many datagrams. Its packets
/// are marked as network control, and leave whole or not at all.
class UdpSocket {
 public:
  struct Received {
    std::string bytes;
    std::chrono::system_clock::time_point came_at;
  };

  /// Two may have the same address. Throws Error if it cannot be had.
  explicit UdpSocket(const Address& address);
  UdpSocket(const UdpSocket&) = delete;
  UdpSocket& operator=(const UdpSocket&) = delete;
  ~UdpSocket();

  int descriptor() const { return descriptor_; }
  /// All zeros for every address.
  const Prefix& own_address() const { return own_address_; }
  /// Of two on one address, the older is to get the datagrams whose byte at the offset is below
  /// the bound, and the other the rest. Returns false if the kernel cannot do that, and so gives
  /// any datagram to either.
  bool claim_below(std::uint32_t offset, std::uint8_t bound) const;

  /// It goes by the next flush(), out of the interface unless that is 0.
  void send(const Prefix& address, std::uint16_t port, unsigned interface, std::string datagram);
  /// A datagram that cannot go is lost, as any may be.
  void flush();
  /// Appends those that wait, but not many more than `most`.
  void receive(std::vector<Received>& datagrams, std::size_t most);

 private:
  struct Outgoing;
  struct Inbox;

  int descriptor_ = -1;
  Prefix own_address_;
  std::vector<Outgoing> outgoing_;
  std::unique_ptr<Inbox> inbox_;
};

}  // namespace menger
