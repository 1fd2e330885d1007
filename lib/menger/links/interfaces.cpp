#include "menger/links/interfaces.hpp"

#include <algorithm>

namespace menger {

const Interface* Interfaces::at(unsigned index) const {
  const auto found = std::ranges::find(interfaces_, index, &Interface::index);
  return found == interfaces_.end() ? nullptr : &*found;
}

const Interface* Interfaces::named(const std::string& name) const {
  const auto found = std::ranges::find(interfaces_, name, &Interface::name);
  return found == interfaces_.end() ? nullptr : &*found;
}

const Interface* Interfaces::facing(const Prefix& neighbour) const {
  const Address* best = nullptr;
  for (const Address& entry : addresses_) {
    if (entry.subnet.contains(neighbour) &&
        (best == nullptr || entry.subnet.length > best->subnet.length))
      best = &entry;
  }
  return best == nullptr ? nullptr : at(best->interface);
}

Problem Interfaces::find_vrf_problem(const Interface& interface) const {
  const Interface* master = at(interface.master);
  if (master == nullptr || master->kind != "vrf") return {};
  return Problem(Code::in_vrf, interface.name, master->name);
}

bool Interfaces::faces(unsigned interface, const Prefix& neighbour) const {
  return std::ranges::any_of(addresses_, [&](const Address& entry) {
    return entry.interface == interface && entry.subnet.contains(neighbour);
  });
}

// Linux answers ARP for any of its addresses, but IPv6 neighbour discovery only for the
// interface's.
bool Interfaces::answers_to(unsigned interface, const Prefix& address) const {
  return std::ranges::any_of(addresses_, [&](const Address& entry) {
    return entry.address == address &&
           (entry.interface == interface || address.family == Family::ipv4);
  });
}

bool Interfaces::holds(unsigned interface, const Prefix& prefix) const {
  return std::ranges::any_of(addresses_, [&](const Address& entry) {
    return entry.interface == interface && prefix.contains(entry.address);
  });
}

std::optional<Prefix> Interfaces::own_address(std::span<const Prefix> prefixes) const {
  const auto found = std::ranges::find_if(addresses_, [&](const Address& entry) {
    return std::ranges::any_of(prefixes, [&](const Prefix& prefix) {
      return !prefix.is_default() && prefix.contains(entry.address);
    });
  });
  return found == addresses_.end() ? std::nullopt : std::optional(found->address);
}

}  // namespace menger
