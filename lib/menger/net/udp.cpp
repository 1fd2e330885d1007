#include "menger/net/udp.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

using Places = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

Places look_up(const Address& address, int family, int flags) {
  const addrinfo hints{
      .ai_flags = flags | AI_NUMERICSERV, .ai_family = family, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  const int failure =
      getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  return {failure == 0 ? found : nullptr, freeaddrinfo};
}

}  // namespace

UdpSocket::UdpSocket(const Address& address) {
  const Places place = look_up(address, AF_UNSPEC, 0);
  if (!place) throw Error(fmt::format("cannot resolve '{}'", address.host));
  family_ = place->ai_family;
  descriptor_ = socket(family_, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (descriptor_ < 0 || bind(descriptor_, place->ai_addr, place->ai_addrlen) != 0) {
    const std::string cause = std::generic_category().message(errno);
    close(descriptor_);
    throw Error(
        fmt::format("cannot listen for fast hellos on UDP {}: {}", to_string(address), cause));
  }
  const int traffic_class = IPTOS_CLASS_CS6;
  setsockopt(descriptor_, IPPROTO_IP, IP_TOS, &traffic_class, sizeof traffic_class);
  setsockopt(descriptor_, IPPROTO_IPV6, IPV6_TCLASS, &traffic_class, sizeof traffic_class);
}

UdpSocket::~UdpSocket() { close(descriptor_); }

void UdpSocket::send(const Address& address, std::string_view datagram) const {
  if (const Places place = look_up(address, family_, AI_NUMERICHOST | AI_V4MAPPED)) {
    sendto(descriptor_, datagram.data(), datagram.size(), 0, place->ai_addr, place->ai_addrlen);
  }
}

std::optional<std::string_view> UdpSocket::receive() {
  const ssize_t size = recv(descriptor_, buffer_.data(), buffer_.size(), 0);
  if (size < 0) return std::nullopt;
  return std::string_view(buffer_.data(), size);
}

}  // namespace menger
