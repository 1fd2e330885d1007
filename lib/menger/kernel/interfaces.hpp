#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "menger/protection/prefix.hpp"

namespace menger {

class NetlinkMessage;

using MacAddress = std::array<std::uint8_t, 6>;

struct Interface {
  unsigned index = 0;
  std::string name;
  std::uint32_t mtu = 0;
  bool has_carrier = false;
  /// All that it sends goes to one place, whatever the next hop.
  bool is_point_to_point = false;
  bool has_ethernet = false;
  MacAddress mac{};
};

/// Of a message of type RTM_NEWLINK or RTM_DELLINK; nothing if it is about a bridge's port.
std::optional<Interface> read_interface(const NetlinkMessage& message);

/// The machine's interfaces and usable addresses at one moment.
class Interfaces {
 public:
  /// Throws Error.
  static Interfaces read();

  const std::vector<Interface>& all() const { return interfaces_; }
  /// Both are null if there is none.
  const Interface* named(const std::string& name) const;
  /// The interface on whose subnet the address lies; the longest such subnet wins.
  const Interface* facing(const Prefix& neighbour) const;

  bool faces(unsigned interface, const Prefix& neighbour) const;
  /// Whether a neighbour on the interface reaches this machine under the address.
  bool answers_to(unsigned interface, const Prefix& address) const;
  /// Whether the interface has an address within the prefix.
  bool holds(unsigned interface, const Prefix& prefix) const;
  /// An address of this machine within one of the prefixes, of which a default route holds none.
  std::optional<Prefix> own_address(std::span<const Prefix> prefixes) const;

 private:
  struct Entry {
    unsigned interface;
    Prefix address;
    /// With the bits past its length left as they are.
    Prefix subnet;
  };

  std::vector<Interface> interfaces_;
  std::vector<Entry> entries_;
};

}  // namespace menger
