#pragma once

// A rule knows where a packet came from only by its interface, and a neighbour may share that with
// plain hosts. So an nftables table marks what comes from any other Ethernet address, and the rules
// for detours and transit pass over packets with that mark.
//
//   chain arrive   prerouting, last   iifname . ether saddr @neighbours accept
//                                     iifname @links meta mark set meta mark | BIT
//   chain pass     forward, first     iifname @links meta mark set meta mark & ~BIT
//   chain stay     input, first       likewise
//   chain tell     output             oifname @links icmp type redirect drop
//
// Sets keep the work for a packet the same, however many links there are.
//
// Only the rules ever see the bit. A packet that one of the operator's rules would match only
// without it is left unmarked. A redirect would take a host's traffic away from its gateway, past
// any protection there, and for minutes after the way has changed.

#include <map>
#include <optional>
#include <set>
#include <string>

#include "menger/kernel/nftables.hpp"
#include "menger/kernel/route_socket.hpp"

namespace menger {

class StrangerMarks {
 public:
  struct Wanted {
    /// By interface.
    std::map<std::string, std::set<MacAddress>> neighbours;
    std::set<MarkMatch> spared;
    /// What the sets have stays, since the last life may know of more neighbours.
    bool only_adds = true;

    bool operator==(const Wanted&) const = default;
  };

  explicit StrangerMarks(const KernelMarks& marks) : marks_(marks) {}

  /// Returns why the kernel will not have it, or nothing.
  std::string keep(const Wanted& wanted);
  void remove() { keep({.only_adds = false}); }

  /// -1, or readable when take_meddling() may have news.
  int descriptor() const { return sockets_ ? sockets_->descriptor() : -1; }
  /// Whether keep() has work.
  bool take_meddling();

 private:
  void write(const Wanted& wanted, TableChange& change) const;

  KernelMarks marks_;
  std::optional<TableSockets> sockets_;
  std::optional<Wanted> written_;
};

}  // namespace menger
