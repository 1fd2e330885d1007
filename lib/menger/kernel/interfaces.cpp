#include "menger/kernel/interfaces.hpp"

#include <linux/if.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include <algorithm>

#include "menger/kernel/netlink.hpp"

namespace menger {

std::optional<Interface> read_interface(const NetlinkMessage& message) {
  const auto& header = message.header<ifinfomsg>();
  if (header.ifi_family != AF_UNSPEC) return std::nullopt;
  return Interface{
      .index = static_cast<unsigned>(header.ifi_index),
      .name = read_string(message.attribute<ifinfomsg>(IFLA_IFNAME)),
      .mtu = read_value<std::uint32_t>(message.attribute<ifinfomsg>(IFLA_MTU)),
      .has_carrier = message.type() == RTM_NEWLINK && (header.ifi_flags & IFF_LOWER_UP) != 0,
      .is_point_to_point = (header.ifi_flags & IFF_POINTOPOINT) != 0,
      .has_ethernet = header.ifi_type == ARPHRD_ETHER,
      .mac = read_value<MacAddress>(message.attribute<ifinfomsg>(IFLA_ADDRESS))};
}

Interfaces Interfaces::read() {
  Interfaces all;
  const auto note_link = [&all](const NetlinkMessage& message) {
    if (auto interface = read_interface(message)) all.interfaces_.push_back(std::move(*interface));
  };
  const auto note_address = [&all](const NetlinkMessage& message) {
    const auto& header = message.header<ifaddrmsg>();
    const auto family = family_of(header.ifa_family);
    const bool is_tentative =
        (header.ifa_flags & (IFA_F_TENTATIVE | IFA_F_OPTIMISTIC)) == IFA_F_TENTATIVE;
    if (!family || is_tentative) return;
    // With a peer, IFA_ADDRESS is the peer's.
    const Bytes local = message.attribute<ifaddrmsg>(IFA_LOCAL);
    const Bytes near = message.attribute<ifaddrmsg>(IFA_ADDRESS);
    Entry entry{header.ifa_index, read_address(*family, local.empty() ? near : local),
                read_address(*family, near)};
    entry.subnet.length = header.ifa_prefixlen;
    all.entries_.push_back(entry);
  };
  Netlink netlink;
  int error = netlink.ask({RTM_GETLINK, NLM_F_DUMP, ifinfomsg{}}, note_link);
  if (error == 0) error = netlink.ask({RTM_GETADDR, NLM_F_DUMP, ifaddrmsg{}}, note_address);
  if (error != 0) throw kernel_error("list its interfaces", error);
  return all;
}

const Interface* Interfaces::named(const std::string& name) const {
  const auto found = std::ranges::find(interfaces_, name, &Interface::name);
  return found == interfaces_.end() ? nullptr : &*found;
}

const Interface* Interfaces::facing(const Prefix& neighbour) const {
  const Entry* best = nullptr;
  for (const Entry& entry : entries_) {
    if (entry.subnet.contains(neighbour) &&
        (best == nullptr || entry.subnet.length > best->subnet.length))
      best = &entry;
  }
  if (best == nullptr) return nullptr;
  const auto found = std::ranges::find(interfaces_, best->interface, &Interface::index);
  return found == interfaces_.end() ? nullptr : &*found;
}

bool Interfaces::faces(unsigned interface, const Prefix& neighbour) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) {
    return entry.interface == interface && entry.subnet.contains(neighbour);
  });
}

// Linux answers ARP for any of its addresses, but IPv6 neighbour discovery only for the
// interface's.
bool Interfaces::answers_to(unsigned interface, const Prefix& address) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) {
    return entry.address == address &&
           (entry.interface == interface || address.family == Family::ipv4);
  });
}

bool Interfaces::holds(unsigned interface, const Prefix& prefix) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) {
    return entry.interface == interface && prefix.contains(entry.address);
  });
}

std::optional<Prefix> Interfaces::own_address(std::span<const Prefix> prefixes) const {
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return std::ranges::any_of(prefixes, [&](const Prefix& prefix) {
      return !prefix.is_default() && prefix.contains(entry.address);
    });
  });
  return found == entries_.end() ? std::nullopt : std::optional(found->address);
}

}  // namespace menger
