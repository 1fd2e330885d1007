#pragma once

// Hands the copies that reach this host's IP layer to the packet programs, by an nftables table for
// each family. It needs no qdisc on a link, which Linux cannot add or remove without dropping
// packets, and it comes after whatever the operator's tc filters accept, shape or redirect.
//
//   chain take    input, -500    ip ttl 255 udp dport 7403 ip daddr set ADDRESS dup to ADDRESS
//   chain finish  input, -499    ip ttl 255 udp dport 7403 drop
//   chain fence   output, -500   ip ttl 254 udp dport 7403 oifname != "mngrdup*" drop
//
// ADDRESS is made up, and routed to the device. As the destination, it still leads there if a chain
// of the operator's marks the duplicate and so has it routed anew. The drop has a chain
// of its own so that two lives of the daemon each get their duplicate.

#include <cstdint>
#include <string>
#include <vector>

#include "menger/kernel/nftables.hpp"

namespace menger {

class CopyIntake {
 public:
  /// The tables bear the name of the life's device.
  CopyIntake(std::string name, std::uint8_t protocol, std::uint32_t life);

  /// Makes whatever is missing, as it is after `nft flush ruleset`. Throws Error.
  void open(Family family, unsigned device);
  void close();
  std::vector<Prefix> addresses() const { return {addresses_.ipv4, addresses_.ipv6}; }

  /// Readable when open() may have work.
  int descriptor() const { return sockets_.descriptor(); }

 private:
  PerFamily<Prefix> addresses_;
  TableSockets sockets_;
  /// Those whose tables nobody else has touched since they were written.
  Families intact_;
};

}  // namespace menger
