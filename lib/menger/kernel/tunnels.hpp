#pragma once

// What the kernel knows of the far ends of its tunnels.

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "menger/kernel/route_socket.hpp"
#include "menger/links/link_view.hpp"

namespace menger {

struct WireGuardPeer {
  std::optional<Prefix> endpoint;
  std::vector<Prefix> allowed;
  /// Of the packets to its endpoint.
  std::uint32_t mark = 0;
};

/// From a link's IFLA_INFO_DATA.
std::optional<Prefix> read_remote(const std::string& kind, std::span<const std::uint8_t> data);
std::optional<Prefix> read_local(const std::string& kind, std::span<const std::uint8_t> data);

// These give nothing if the kernel will not tell.
std::vector<WireGuardPeer> list_peers(const Interface& wireguard);
/// The packets that a tunnel sends, one for each far end.
std::vector<RouteQuery> flows_of(const Interface& interface);
/// Of the tunnels that those interfaces are, or are made of, or run through.
std::set<Prefix> find_far_ends(const std::set<std::string>& names, const Interfaces& interfaces);

/// The neighbour is the peer that its next hop goes to.
AllowedIps allowed_for(const Prefix& next_hop, const std::vector<WireGuardPeer>& peers);

}  // namespace menger
