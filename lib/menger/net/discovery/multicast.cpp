#include "menger/net/discovery/multicast.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <system_error>

#include "menger/graph/error.hpp"
#include "menger/net/transport/network_control.hpp"

namespace menger {
namespace {

constexpr unsigned interfaces_per_holder = 64;

sockaddr_in6 group_on(unsigned interface) {
  static const Prefix group = parse_prefix(discovery_group);
  sockaddr_in6 place{AF_INET6, htons(discovery_port), 0, {}, interface};
  std::memcpy(&place.sin6_addr, group.bytes.data(), group.bytes.size());
  return place;
}

}  // namespace

MulticastSocket::MulticastSocket()
    : descriptor_(socket(AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
  const int yes = 1;
  const sockaddr_in6 any{AF_INET6, htons(discovery_port)};
  // Several daemons on one host each get their copy.
  if (descriptor_ >= 0 &&
      setsockopt(descriptor_, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
      setsockopt(descriptor_, IPPROTO_IPV6, IPV6_V6ONLY, &yes, sizeof yes) == 0 &&
      bind(descriptor_, reinterpret_cast<const sockaddr*>(&any), sizeof any) == 0) {
    mark_as_network_control(descriptor_);
    return;
  }
  const std::string cause = std::generic_category().message(errno);
  close(descriptor_);
  throw Error(
      fmt::format("cannot listen for announcements on UDP port {}: {}", discovery_port, cause));
}

MulticastSocket::~MulticastSocket() {
  close(descriptor_);
  for (const auto& [range, holder] : holders_) close(holder);
}

bool MulticastSocket::set_membership(int change, unsigned interface) {
  int& holder = holders_.try_emplace(interface / interfaces_per_holder, -1).first->second;
  if (holder < 0) holder = socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  const ipv6_mreq request{group_on(interface).sin6_addr, interface};
  return setsockopt(holder, IPPROTO_IPV6, change, &request, sizeof request) == 0;
}

void MulticastSocket::join(const std::set<unsigned>& interfaces) {
  std::erase_if(joined_, [&](unsigned interface) {
    if (!interfaces.contains(interface)) set_membership(IPV6_LEAVE_GROUP, interface);
    return !interfaces.contains(interface);
  });
  for (const unsigned interface : interfaces) {
    if (!joined_.contains(interface) && set_membership(IPV6_JOIN_GROUP, interface))
      joined_.insert(interface);
  }
  std::erase_if(holders_, [this](const auto& each) {
    const auto member = joined_.lower_bound(each.first * interfaces_per_holder);
    if (member != joined_.end() && *member / interfaces_per_holder == each.first) return false;
    close(each.second);
    return true;
  });
}

void MulticastSocket::send(unsigned interface, std::string_view datagram) const {
  const sockaddr_in6 group = group_on(interface);
  sendto(descriptor_, datagram.data(), datagram.size(), 0,
         reinterpret_cast<const sockaddr*>(&group), sizeof group);
}

std::optional<MulticastSocket::Datagram> MulticastSocket::receive() {
  sockaddr_in6 from{};
  socklen_t from_bytes = sizeof from;
  const ssize_t size = recvfrom(descriptor_, buffer_.data(), buffer_.size(), 0,
                                reinterpret_cast<sockaddr*>(&from), &from_bytes);
  if (size < 0) return std::nullopt;
  // The kernel gives a link-local sender's interface as its scope.
  Datagram datagram{from.sin6_scope_id,
                    {.family = Family::ipv6, .length = 128},
                    {buffer_.data(), static_cast<std::size_t>(size)}};
  std::memcpy(datagram.sender.bytes.data(), &from.sin6_addr, sizeof from.sin6_addr);
  return datagram;
}

}  // namespace menger
