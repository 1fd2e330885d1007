#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "menger/base/prefix.hpp"

namespace menger {

using MacAddress = std::array<std::uint8_t, 6>;

inline constexpr std::uint32_t least_ipv6_mtu = 1280;

struct Interface {
  unsigned index = 0;
  std::string name;
  std::uint32_t mtu = 0;
  bool has_carrier = false;
  /// All that it sends goes to one place, whatever the next hop.
  bool is_point_to_point = false;
  bool has_ethernet = false;
  MacAddress mac{};
  /// As `ip link` has its type, such as "wireguard".
  std::string kind;
  /// The bridge, bond or VRF that it is in, and the interface that it is stacked on or bound to; or
  /// 0.
  unsigned master = 0;
  unsigned parent = 0;
  /// Of a tunnel that is set up with one.
  std::optional<Prefix> remote;
  std::optional<Prefix> local;
  /// Its parent, or the routes of its own packets, are in another network namespace.
  bool sends_elsewhere = false;
  /// Such a parent, by its index there and the namespace's id, as in "if2@netns0".
  std::string outer_parent;

  bool operator==(const Interface&) const = default;
};

enum class InterfaceUse : std::uint8_t {
  standby,  ///< A route over it must give way when it loses its carrier.
  lan,      ///< As that, and one of the node's prefixes lies behind it.
  link,     ///< As that, and it carries routes and their detours.
};

/// The machine's interfaces and usable addresses at one moment.
class Interfaces {
 public:
  struct Address {
    unsigned interface;
    Prefix address;
    /// With the bits past its length left as they are.
    Prefix subnet;
  };

  Interfaces() = default;
  Interfaces(std::vector<Interface> interfaces, std::vector<Address> addresses);

  const std::vector<Interface>& all() const { return interfaces_; }
  /// These three are null if there is none.
  const Interface* at(unsigned index) const;
  const Interface* named(const std::string& name) const;
  /// The interface on whose subnet the address lies; the longest such subnet wins.
  const Interface* facing(const Prefix& neighbour) const;

  Problem find_vrf_problem(const Interface& interface) const;
  bool faces(unsigned interface, const Prefix& neighbour) const;
  /// Whether a neighbour on the interface reaches this machine under the address.
  bool answers_to(unsigned interface, const Prefix& address) const;
  /// Whether the interface has an address within the prefix.
  bool holds(unsigned interface, const Prefix& prefix) const;
  /// An address of this machine within one of the prefixes, of which a default route holds none.
  std::optional<Prefix> own_address(std::span<const Prefix> prefixes) const;

 private:
  std::vector<Interface> interfaces_;
  std::vector<Address> addresses_;
  // Places in those, since each of a thousand links asks after every inspection.
  std::map<unsigned, std::size_t> by_index_;
  std::map<std::string, std::size_t> by_name_;
  std::multimap<unsigned, std::size_t> by_interface_;
  std::multimap<Prefix, std::size_t> by_address_;
  std::map<Prefix, std::size_t> by_subnet_;
};

}  // namespace menger
