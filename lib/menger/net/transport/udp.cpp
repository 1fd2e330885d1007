#include "menger/net/transport/udp.hpp"

#include <fmt/core.h>
#include <linux/filter.h>
#include <netdb.h>
#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <system_error>

#include "menger/graph/error.hpp"
#include "menger/net/transport/network_control.hpp"

namespace menger {
namespace {

using Places = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

Places look_up(const Address& address) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  const int failure =
      getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  return {failure == 0 ? found : nullptr, freeaddrinfo};
}

template <typename Raw>
Prefix to_prefix(Family family, const Raw& raw) {
  Prefix address{.family = family, .length = sizeof raw * 8};
  std::memcpy(address.bytes.data(), &raw, sizeof raw);
  return address;
}

template <typename Raw>
Raw to_raw(const Prefix& address) {
  Raw raw{};
  std::memcpy(&raw, address.bytes.data(), sizeof raw);
  return raw;
}

constexpr std::size_t batch_size = 16;
constexpr std::size_t max_datagram_bytes = 65536;

std::chrono::system_clock::time_point arrival_of(msghdr& message) {
  const cmsghdr* header = CMSG_FIRSTHDR(&message);
  if (header == nullptr || header->cmsg_type != SCM_TIMESTAMP) return {};
  timeval stamp{};
  std::memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
  return std::chrono::system_clock::time_point(std::chrono::seconds(stamp.tv_sec) +
                                               std::chrono::microseconds(stamp.tv_usec));
}

}  // namespace

struct UdpSocket::Outgoing {
  template <typename Place, typename Origin>
  Outgoing(const Place& place, int level, int option, const Origin& origin, std::string datagram)
      : bytes(std::move(datagram)),
        to_bytes(sizeof place),
        control_bytes(CMSG_SPACE(sizeof origin)) {
    std::memcpy(&to, &place, sizeof place);
    const cmsghdr header{CMSG_LEN(sizeof origin), level, option};
    std::memcpy(control.data(), &header, sizeof header);
    std::memcpy(control.data() + CMSG_LEN(0), &origin, sizeof origin);
  }

  msghdr message() {
    content = {bytes.data(), bytes.size()};
    return {&to, to_bytes, &content, 1, control.data(), control_bytes};
  }

  std::string bytes;
  iovec content{};
  sockaddr_in6 to{};
  socklen_t to_bytes;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in6_pktinfo))> control{};
  std::size_t control_bytes;
};

/// Left uninitialised, so that only the pages which datagrams reach take memory.
struct UdpSocket::Inbox {
  struct Slot {
    iovec content;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timeval))> control;
  };

  std::array<Slot, batch_size> slots;
  std::array<std::array<char, max_datagram_bytes>, batch_size> buffers;
};

UdpSocket::UdpSocket(const Address& address) : inbox_(std::make_unique_for_overwrite<Inbox>()) {
  const Places place = look_up(address);
  if (!place) throw Error(fmt::format("cannot resolve '{}'", address.host));
  own_address_ =
      place->ai_family == AF_INET
          ? to_prefix(Family::ipv4, reinterpret_cast<sockaddr_in*>(place->ai_addr)->sin_addr)
          : to_prefix(Family::ipv6, reinterpret_cast<sockaddr_in6*>(place->ai_addr)->sin6_addr);
  descriptor_ = socket(place->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const int on = 1;
  setsockopt(descriptor_, SOL_SOCKET, SO_REUSEPORT, &on, sizeof on);
  setsockopt(descriptor_, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof on);
  if (descriptor_ < 0 || bind(descriptor_, place->ai_addr, place->ai_addrlen) != 0) {
    const std::string cause = std::generic_category().message(errno);
    close(descriptor_);
    throw Error(
        fmt::format("cannot listen for fast hellos on UDP {}: {}", to_string(address), cause));
  }
  const int room = 8 << 20;
  setsockopt(descriptor_, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room);
  setsockopt(descriptor_, SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof room);
  mark_as_network_control(descriptor_);
  // Only the interface's MTU holds, and not what the kernel has learnt of the path.
  static_assert(IP_PMTUDISC_PROBE == IPV6_PMTUDISC_PROBE);
  const int probing = IP_PMTUDISC_PROBE;
  setsockopt(descriptor_, IPPROTO_IP, IP_MTU_DISCOVER, &probing, sizeof probing);
  setsockopt(descriptor_, IPPROTO_IPV6, IPV6_MTU_DISCOVER, &probing, sizeof probing);
  setsockopt(descriptor_, IPPROTO_IPV6, IPV6_DONTFRAG, &on, sizeof on);
}

UdpSocket::~UdpSocket() { close(descriptor_); }

bool UdpSocket::claim_below(std::uint32_t offset, std::uint8_t bound) const {
  std::array<sock_filter, 4> code{{{BPF_LD | BPF_B | BPF_ABS, 0, 0, offset},
                                   {BPF_JMP | BPF_JGE | BPF_K, 1, 0, bound},
                                   {BPF_RET | BPF_K, 0, 0, 0},
                                   {BPF_RET | BPF_K, 0, 0, 1}}};
  const sock_fprog program{code.size(), code.data()};
  return setsockopt(descriptor_, SOL_SOCKET, SO_ATTACH_REUSEPORT_CBPF, &program, sizeof program) ==
         0;
}

// A socket on [::] takes an IPv4 address as it is.
void UdpSocket::send(const Prefix& address, std::uint16_t port, unsigned interface,
                     std::string datagram) {
  if (address.family == Family::ipv4) {
    outgoing_.emplace_back(sockaddr_in{AF_INET, htons(port), to_raw<in_addr>(address)}, IPPROTO_IP,
                           IP_PKTINFO,
                           in_pktinfo{static_cast<int>(interface), to_raw<in_addr>(own_address_)},
                           std::move(datagram));
  } else {
    outgoing_.emplace_back(
        sockaddr_in6{AF_INET6, htons(port), 0, to_raw<in6_addr>(address), interface}, IPPROTO_IPV6,
        IPV6_PKTINFO, in6_pktinfo{to_raw<in6_addr>(own_address_), interface}, std::move(datagram));
  }
  if (outgoing_.size() == batch_size) flush();
}

void UdpSocket::flush() {
  std::array<mmsghdr, batch_size> messages{};
  for (std::size_t done = 0; done < outgoing_.size();) {
    const std::size_t count = std::min(batch_size, outgoing_.size() - done);
    for (std::size_t each = 0; each < count; ++each)
      messages[each] = {outgoing_[done + each].message()};
    // It stops at one that fails, and fails itself if that is the first.
    done += std::max(sendmmsg(descriptor_, messages.data(), count, 0), 1);
  }
  outgoing_.clear();
}

void UdpSocket::receive(std::vector<Received>& datagrams, std::size_t most) {
  std::array<mmsghdr, batch_size> messages{};
  for (std::size_t taken = 0; taken < most; taken += batch_size) {
    for (std::size_t each = 0; each < batch_size; ++each) {
      auto& [content, control] = inbox_->slots[each];
      content = {inbox_->buffers[each].data(), max_datagram_bytes};
      messages[each] = {{nullptr, 0, &content, 1, control.data(), control.size()}};
    }
    const int count = recvmmsg(descriptor_, messages.data(), batch_size, 0, nullptr);
    for (int each = 0; each < count; ++each) {
      datagrams.push_back({{inbox_->buffers[each].data(), messages[each].msg_len},
                           arrival_of(messages[each].msg_hdr)});
    }
    if (count < std::ssize(messages)) return;
  }
}

}  // namespace menger
