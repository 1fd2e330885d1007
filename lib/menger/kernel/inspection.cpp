#include "menger/kernel/inspection.hpp"

#include <fmt/core.h>
#include <linux/if.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include "menger/kernel/host_settings.hpp"
#include "menger/kernel/tunnels.hpp"

namespace menger {
namespace {

Interfaces list_interfaces() {
  std::vector<Interface> interfaces;
  std::vector<Interfaces::Address> addresses;
  const auto note_link = [&](const NetlinkMessage& message) {
    if (auto interface = read_interface(message)) interfaces.push_back(std::move(*interface));
  };
  const auto note_address = [&](const NetlinkMessage& message) {
    if (const auto address = read_own_address(message)) addresses.push_back(*address);
  };
  Netlink netlink;
  int error = netlink.ask({RTM_GETLINK, NLM_F_DUMP, ifinfomsg{}}, note_link);
  if (error == 0) error = netlink.ask({RTM_GETADDR, NLM_F_DUMP, ifaddrmsg{}}, note_address);
  if (error != 0) throw kernel_error("list its interfaces", error);
  return {std::move(interfaces), std::move(addresses)};
}

class Inspector {
 public:
  Inspector(const Interfaces& interfaces, const KernelMarks& marks)
      : interfaces_(interfaces), marks_(marks), socket_(marks) {}

  Outlet inspect(const Attachment& attachment, std::uint32_t table) {
    if (attachment.next_hops.empty()) return {.problem = Problem(Code::no_next_hop)};
    const Prefix& first = attachment.next_hops.front();
    const bool is_named = !attachment.interface.empty();
    if (!is_named && is_link_local(first)) return {.problem = Problem(Code::no_interface_named)};
    const Interface* interface =
        is_named ? interfaces_.named(attachment.interface) : interfaces_.facing(first);
    if (interface == nullptr) {
      return {.problem = is_named ? Problem(Code::no_such_interface, attachment.interface)
                                  : Problem(Code::no_subnet, address_text(first))};
    }

    Outlet outlet{.interface = *interface, .filters_sources = filters_sources(interface->name)};
    if (!interface->has_carrier) outlet.problem = Problem(Code::no_carrier, interface->name);
    if (const Problem problem = interfaces_.find_vrf_problem(*interface)) outlet.problem = problem;
    if (interface->kind == "wireguard") {
      const auto [peers, is_new] = peers_.try_emplace(interface->index);
      if (is_new) peers->second = list_peers(*interface);
      outlet.allowed = allowed_for(first, peers->second);
    }
    for (const Family family : both_families) {
      if (const auto next_hop = attachment.next_hop(family))
        outlet.problems[family] = find_problem(outlet, table, family, *next_hop);
    }
    return outlet;
  }

 private:
  Problem find_problem(const Outlet& outlet, std::uint32_t table, Family family,
                       const Prefix& next_hop) {
    const Interface& interface = outlet.interface;
    for (const FoundRoute& found : socket_.list_table(table, family)) {
      if (found.protocol != marks_.protocol)
        return Problem(Code::foreign_route_in_table, to_string(found.key.to),
                       std::to_string(table));
    }
    if (Problem fault = find_setting_fault(interface.name, family)) return fault;
    if (outlet.allowed && !outlet.allowed->covers_some(Prefix{family}))
      return Problem(Code::peer_not_allowed, interface.name, to_string(Prefix{family}));
    if (family != next_hop.family && outlet.filters_sources &&
        !interfaces_.holds(interface.index, Prefix{family}))
      return Problem(Code::rp_filter_without_address, interface.name);
    if (is_on_link(interface, next_hop)) return {};
    return Problem(Code::off_link, address_text(next_hop), interface.name);
  }

  /// By an address of the interface, or by a route without a gateway.
  bool is_on_link(const Interface& interface, const Prefix& next_hop) {
    if (interfaces_.faces(interface.index, next_hop)) return true;
    const auto found = socket_.look_up({next_hop, interface.index});
    return found && !found->route.next_hops.empty() &&
           found->route.next_hops.front().interface == interface.index &&
           found->route.next_hops.front().gateway.bytes == Prefix{}.bytes;
  }

  const Interfaces& interfaces_;
  const KernelMarks& marks_;
  RouteSocket socket_;
  std::map<unsigned, std::vector<WireGuardPeer>> peers_;
};

}  // namespace

std::optional<Interface> read_interface(const NetlinkMessage& message) {
  const auto& header = message.header<ifinfomsg>();
  if (header.ifi_family != AF_UNSPEC) return std::nullopt;
  const auto attribute = [&](std::uint16_t type) { return message.attribute<ifinfomsg>(type); };
  const std::string kind = read_string(find_attribute(attribute(IFLA_LINKINFO), IFLA_INFO_KIND));
  const Bytes data = find_attribute(attribute(IFLA_LINKINFO), IFLA_INFO_DATA);
  const bool sends_elsewhere = !attribute(IFLA_LINK_NETNSID).empty();
  // A veth's link is its peer.
  const auto link = read_value<unsigned>(kind == "vxlan" ? find_attribute(data, IFLA_VXLAN_LINK)
                                                         : attribute(IFLA_LINK));
  const unsigned parent = kind == "veth" ? 0 : link;
  return Interface{
      .index = static_cast<unsigned>(header.ifi_index),
      .name = read_string(attribute(IFLA_IFNAME)),
      .mtu = read_value<std::uint32_t>(attribute(IFLA_MTU)),
      .has_carrier = message.type() == RTM_NEWLINK && (header.ifi_flags & IFF_LOWER_UP) != 0,
      .is_point_to_point = (header.ifi_flags & IFF_POINTOPOINT) != 0,
      .has_ethernet = header.ifi_type == ARPHRD_ETHER,
      .mac = read_value<MacAddress>(attribute(IFLA_ADDRESS)),
      .kind = kind,
      .master = read_value<unsigned>(attribute(IFLA_MASTER)),
      .parent = sends_elsewhere ? 0 : parent,
      .remote = read_remote(kind, data),
      .local = read_local(kind, data),
      .sends_elsewhere = sends_elsewhere,
      .outer_parent =
          sends_elsewhere && parent != 0
              ? fmt::format("if{}@netns{}", parent, read_value<int>(attribute(IFLA_LINK_NETNSID)))
              : ""};
}

std::optional<Interfaces::Address> read_own_address(const NetlinkMessage& message) {
  const auto& header = message.header<ifaddrmsg>();
  const auto family = family_of(header.ifa_family);
  const bool is_tentative =
      (header.ifa_flags & (IFA_F_TENTATIVE | IFA_F_OPTIMISTIC)) == IFA_F_TENTATIVE;
  if (!family || is_tentative) return std::nullopt;
  // With a peer, IFA_ADDRESS is the peer's.
  const Bytes local = message.attribute<ifaddrmsg>(IFA_LOCAL);
  const Bytes near = message.attribute<ifaddrmsg>(IFA_ADDRESS);
  Interfaces::Address found{header.ifa_index, read_address(*family, local.empty() ? near : local),
                            read_address(*family, near)};
  found.subnet.length = header.ifa_prefixlen;
  return found;
}

Inspection inspect(const Expectation& expected, const KernelMarks& marks) {
  Inspection found{list_interfaces()};
  Inspector inspector(found.interfaces, marks);
  for (const auto& [link, attachment] : expected.attachments)
    found.outlets[link] = {attachment, inspector.inspect(attachment, expected.first_table + link)};
  return found;
}

}  // namespace menger
