#include "menger/kernel/tunnels.hpp"

#include <netinet/in.h>

// Linux's headers give way to those of the C library only if they come after.
#include <linux/genetlink.h>
#include <linux/if_link.h>
#include <linux/if_tunnel.h>
#include <linux/rtnetlink.h>
#include <linux/wireguard.h>

#include <algorithm>
#include <array>
#include <map>

#include "menger/kernel/netlink.hpp"

namespace menger {
namespace {

/// Nothing for one of zeros, or a multicast group.
std::optional<Prefix> read_far_end(Bytes bytes) {
  const Prefix end = read_address(bytes.size() == 4 ? Family::ipv4 : Family::ipv6, bytes);
  const bool is_group = end.family == Family::ipv4 ? end.bytes[0] >= 224 : end.bytes[0] == 0xFF;
  return end.bytes == Prefix{}.bytes || is_group ? std::nullopt : std::optional(end);
}

std::optional<Prefix> read_endpoint(Bytes address) {
  if (address.size() == sizeof(sockaddr_in))
    return read_far_end(address.subspan(offsetof(sockaddr_in, sin_addr), sizeof(in_addr)));
  if (address.size() != sizeof(sockaddr_in6)) return std::nullopt;
  return read_far_end(address.subspan(offsetof(sockaddr_in6, sin6_addr), sizeof(in6_addr)));
}

void read_peer(Bytes attributes, WireGuardPeer& peer) {
  if (const auto end = read_endpoint(find_attribute(attributes, WGPEER_A_ENDPOINT)))
    peer.endpoint = end;
  for (const Bytes range : list_attributes(find_attribute(attributes, WGPEER_A_ALLOWEDIPS))) {
    const Bytes address = find_attribute(range, WGALLOWEDIP_A_IPADDR);
    peer.allowed.push_back(
        cut_to(read_address(address.size() == 4 ? Family::ipv4 : Family::ipv6, address),
               read_value<std::uint8_t>(find_attribute(range, WGALLOWEDIP_A_CIDR_MASK))));
  }
}

/// A VXLAN with several far ends has them in its forwarding database.
void add_flooded_ends(const Interface& vxlan, std::set<Prefix>& ends) {
  const ndmsg header{.ndm_family = AF_BRIDGE, .ndm_ifindex = static_cast<int>(vxlan.index)};
  Netlink().ask({RTM_GETNEIGH, NLM_F_DUMP, header}, [&](const NetlinkMessage& entry) {
    if (const auto end = read_far_end(entry.attribute<ndmsg>(NDA_DST))) ends.insert(*end);
  });
}

struct EndAttributes {
  std::uint16_t remote;
  std::uint16_t local;
};

std::optional<Prefix> read_end(const std::string& kind, Bytes data,
                               std::uint16_t EndAttributes::*end) {
  constexpr EndAttributes gre{IFLA_GRE_REMOTE, IFLA_GRE_LOCAL};
  constexpr EndAttributes ip{IFLA_IPTUN_REMOTE, IFLA_IPTUN_LOCAL};
  constexpr EndAttributes vti{IFLA_VTI_REMOTE, IFLA_VTI_LOCAL};
  static const std::multimap<std::string, EndAttributes> attributes{
      {"vxlan", {IFLA_VXLAN_GROUP, IFLA_VXLAN_LOCAL}},
      {"vxlan", {IFLA_VXLAN_GROUP6, IFLA_VXLAN_LOCAL6}},
      {"geneve", {IFLA_GENEVE_REMOTE, IFLA_GENEVE_UNSPEC}},
      {"geneve", {IFLA_GENEVE_REMOTE6, IFLA_GENEVE_UNSPEC}},
      {"gre", gre},
      {"gretap", gre},
      {"ip6gre", gre},
      {"ip6gretap", gre},
      {"ipip", ip},
      {"sit", ip},
      {"ip6tnl", ip},
      {"vti", vti},
      {"vti6", vti}};
  for (auto [each, last] = attributes.equal_range(kind); each != last; ++each) {
    if (const auto found = read_far_end(find_attribute(data, each->second.*end))) return found;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Prefix> read_remote(const std::string& kind, Bytes data) {
  return read_end(kind, data, &EndAttributes::remote);
}

std::optional<Prefix> read_local(const std::string& kind, Bytes data) {
  return read_end(kind, data, &EndAttributes::local);
}

std::vector<RouteQuery> flows_of(const Interface& interface) {
  std::set<Prefix> ends;
  if (interface.remote) ends.insert(*interface.remote);
  if (interface.kind == "vxlan") add_flooded_ends(interface, ends);
  std::vector<RouteQuery> flows;
  flows.reserve(ends.size());
  for (const Prefix& end : ends) flows.push_back({.to = end, .from = interface.local});
  for (const WireGuardPeer& peer : list_peers(interface)) {
    if (peer.endpoint) flows.push_back({.to = *peer.endpoint, .mark = peer.mark});
  }
  return flows;
}

std::vector<WireGuardPeer> list_peers(const Interface& wireguard) {
  if (wireguard.kind != "wireguard") return {};
  Netlink netlink({}, NETLINK_GENERIC);
  NetlinkRequest naming(GENL_ID_CTRL, 0, genlmsghdr{CTRL_CMD_GETFAMILY, 1});
  naming.put_text(CTRL_ATTR_FAMILY_NAME, WG_GENL_NAME);
  std::uint16_t type = 0;
  netlink.ask(std::move(naming), [&](const NetlinkMessage& reply) {
    type = read_value<std::uint16_t>(reply.attribute<genlmsghdr>(CTRL_ATTR_FAMILY_ID));
  });

  // A peer with many ranges is spread over several messages.
  std::map<std::array<std::uint8_t, WG_KEY_LEN>, WireGuardPeer> by_key;
  NetlinkRequest request(type, NLM_F_DUMP, genlmsghdr{WG_CMD_GET_DEVICE, WG_GENL_VERSION});
  request.put_u32(WGDEVICE_A_IFINDEX, wireguard.index);
  std::uint32_t mark = 0;
  netlink.ask(std::move(request), [&](const NetlinkMessage& reply) {
    mark |= read_value<std::uint32_t>(reply.attribute<genlmsghdr>(WGDEVICE_A_FWMARK));
    for (const Bytes peer : list_attributes(reply.attribute<genlmsghdr>(WGDEVICE_A_PEERS))) {
      const Bytes key = find_attribute(peer, WGPEER_A_PUBLIC_KEY);
      read_peer(peer, by_key[read_value<decltype(by_key)::key_type>(key)]);
    }
  });
  std::vector<WireGuardPeer> peers;
  peers.reserve(by_key.size());
  for (auto& [key, peer] : by_key) peers.emplace_back(std::move(peer)).mark = mark;
  return peers;
}

std::set<Prefix> find_far_ends(const std::set<std::string>& names, const Interfaces& interfaces) {
  std::vector<const Interface*> open;
  std::set<unsigned> seen;
  const auto visit = [&](const Interface* interface) {
    if (interface != nullptr && seen.insert(interface->index).second) open.push_back(interface);
  };
  for (const std::string& name : names) visit(interfaces.named(name));
  std::set<Prefix> ends;
  while (!open.empty()) {
    const Interface& interface = *open.back();
    open.pop_back();
    visit(interfaces.at(interface.parent));
    for (const Interface& port : interfaces.all()) {
      if (port.master == interface.index) visit(&port);
    }
    for (const RouteQuery& flow : flows_of(interface)) {
      ends.insert(flow.to);
      visit(interfaces.facing(flow.to));
    }
  }
  return ends;
}

AllowedIps allowed_for(const Prefix& next_hop, const std::vector<WireGuardPeer>& peers) {
  std::map<Prefix, const WireGuardPeer*> owners;
  for (const WireGuardPeer& peer : peers) {
    for (const Prefix& range : peer.allowed) owners[range] = &peer;
  }
  const WireGuardPeer* neighbour = peers.size() == 1 ? &peers.front() : nullptr;
  for (const auto& [range, peer] : owners) neighbour = range.contains(next_hop) ? peer : neighbour;
  // A range comes before those within it.
  AllowedIps allowed;
  for (const auto& [range, peer] : owners) {
    if (peer == neighbour || allowed.covers(range)) allowed.ranges[range] = peer == neighbour;
  }
  return allowed;
}

}  // namespace menger
