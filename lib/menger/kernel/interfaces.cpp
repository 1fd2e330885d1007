#include "menger/kernel/interfaces.hpp"

#include <ifaddrs.h>
#include <netinet/in.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>

namespace menger {
namespace {

Prefix host_of(const sockaddr& socket, sa_family_t family) {
  Prefix host{.family = family == AF_INET ? Family::ipv4 : Family::ipv6};
  const void* bytes = &reinterpret_cast<const sockaddr_in&>(socket).sin_addr;
  if (family == AF_INET6) bytes = &reinterpret_cast<const sockaddr_in6&>(socket).sin6_addr;
  std::memcpy(host.bytes.data(), bytes, host.address().size());
  host.length = static_cast<std::uint8_t>(host.address().size() * 8);
  return host;
}

}  // namespace

Interfaces::Interfaces() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return;
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> list(first, freeifaddrs);
  for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr == nullptr || each->ifa_netmask == nullptr) continue;
    const sa_family_t family = each->ifa_addr->sa_family;
    if (family != AF_INET && family != AF_INET6) continue;
    int length = 0;
    for (const std::uint8_t byte : host_of(*each->ifa_netmask, family).bytes)
      length += std::popcount(byte);
    const std::string label = each->ifa_name;  // "eth0:1" is an address of eth0
    entries_.push_back({label.substr(0, label.find(':')), host_of(*each->ifa_addr, family),
                        static_cast<std::uint8_t>(length)});
  }
}

std::optional<std::string> Interfaces::facing(const Prefix& neighbour) const {
  const Entry* best = nullptr;
  for (const Entry& entry : entries_) {
    const Prefix subnet{entry.address.family, entry.address.bytes, entry.subnet_length};
    if (subnet.overlaps(neighbour) &&
        (best == nullptr || entry.subnet_length > best->subnet_length))
      best = &entry;
  }
  return best == nullptr ? std::nullopt : std::optional(best->interface);
}

std::optional<Prefix> Interfaces::own_address(Family family,
                                              std::span<const Prefix> prefixes) const {
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return entry.address.family == family && find_overlap({&entry.address, 1}, prefixes);
  });
  return found == entries_.end() ? std::nullopt : std::optional(found->address);
}

}  // namespace menger
