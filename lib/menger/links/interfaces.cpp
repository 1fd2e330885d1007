#include "menger/links/interfaces.hpp"

#include <algorithm>

namespace menger {

Interfaces::Interfaces(std::vector<Interface> interfaces, std::vector<Address> addresses)
    : interfaces_(std::move(interfaces)), addresses_(std::move(addresses)) {
  for (std::size_t place = 0; place < interfaces_.size(); ++place) {
    by_index_.emplace(interfaces_[place].index, place);
    by_name_.emplace(interfaces_[place].name, place);
  }
  for (std::size_t place = 0; place < addresses_.size(); ++place) {
    const auto& [interface, address, subnet] = addresses_[place];
    by_interface_.emplace(interface, place);
    by_address_.emplace(address, place);
    by_subnet_.emplace(cut_to(subnet, subnet.length), place);
  }
}

const Interface* Interfaces::at(unsigned index) const {
  const auto found = by_index_.find(index);
  return found == by_index_.end() ? nullptr : &interfaces_[found->second];
}

const Interface* Interfaces::named(const std::string& name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : &interfaces_[found->second];
}

const Interface* Interfaces::facing(const Prefix& neighbour) const {
  for (int length = neighbour.length; length >= 0; --length) {
    const auto found = by_subnet_.find(cut_to(neighbour, length));
    if (found != by_subnet_.end()) return at(addresses_[found->second].interface);
  }
  return nullptr;
}

Problem Interfaces::find_vrf_problem(const Interface& interface) const {
  const Interface* master = at(interface.master);
  if (master == nullptr || master->kind != "vrf") return {};
  return Problem(Code::in_vrf, interface.name, master->name);
}

bool Interfaces::faces(unsigned interface, const Prefix& neighbour) const {
  const auto [first, last] = by_interface_.equal_range(interface);
  return std::any_of(first, last, [&](const auto& each) {
    return addresses_[each.second].subnet.contains(neighbour);
  });
}

// Linux answers ARP for any of its addresses, but IPv6 neighbour discovery only for the
// interface's.
bool Interfaces::answers_to(unsigned interface, const Prefix& address) const {
  const auto [first, last] = by_address_.equal_range(address);
  return std::any_of(first, last, [&](const auto& each) {
    return addresses_[each.second].interface == interface || address.family == Family::ipv4;
  });
}

bool Interfaces::holds(unsigned interface, const Prefix& prefix) const {
  const auto [first, last] = by_interface_.equal_range(interface);
  return std::any_of(first, last, [&](const auto& each) {
    return prefix.contains(addresses_[each.second].address);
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
