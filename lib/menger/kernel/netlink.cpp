#include "menger/kernel/netlink.hpp"

#include <fmt/core.h>
#include <libmnl/libmnl.h>
#include <linux/filter.h>
#include <netinet/in.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <system_error>

namespace menger {
namespace {

/// A route with the most next hops that a protection can have takes a quarter of this.
constexpr std::size_t request_words = 512;
constexpr std::size_t reply_words = 8192;
constexpr int max_events_per_read = 1024;
/// What any socket takes in one piece.
constexpr int usual_send_bytes = 128 * 1024;

int run_callbacks(const void* bytes, std::size_t size, std::uint32_t sequence, std::uint32_t port,
                  Netlink::Visitor visit) {
  const mnl_cb_t call = [](const nlmsghdr* message, void* visitor) {
    const auto& function = *static_cast<Netlink::Visitor*>(visitor);
    if (function) function(NetlinkMessage(*message));
    return MNL_CB_OK;
  };
  return mnl_cb_run(bytes, size, sequence, port, call, &visit);
}

/// Until `visit` returns true.
template <typename Visit>
void walk(Bytes attributes, const Visit& visit) {
  const std::uint8_t* end = attributes.data() + attributes.size();
  for (const auto* next = reinterpret_cast<const nlattr*>(attributes.data());
       mnl_attr_ok(next, static_cast<int>(end - reinterpret_cast<const std::uint8_t*>(next)));
       next = mnl_attr_next(next)) {
    const Bytes content(static_cast<const std::uint8_t*>(mnl_attr_get_payload(next)),
                        mnl_attr_get_payload_len(next));
    if (visit(mnl_attr_get_type(next), content)) return;
  }
}

}  // namespace

Bytes find_attribute(Bytes attributes, std::uint16_t type) {
  Bytes found;
  walk(attributes, [&](std::uint16_t its, Bytes content) {
    if (its == type) found = content;
    return its == type;
  });
  return found;
}

std::vector<Bytes> list_attributes(Bytes attributes) {
  std::vector<Bytes> all;
  walk(attributes, [&](std::uint16_t /*type*/, Bytes content) {
    all.push_back(content);
    return false;
  });
  return all;
}

std::string read_string(Bytes bytes) { return {bytes.begin(), std::ranges::find(bytes, 0)}; }

Prefix read_address(Family family, Bytes bytes) {
  Prefix address{.family = family};
  const std::size_t size = address.address().size();
  if (bytes.size() == size) std::ranges::copy(bytes, address.bytes.begin());
  address.length = static_cast<std::uint8_t>(size * 8);
  return address;
}

std::uint8_t socket_family(Family family) { return family == Family::ipv4 ? AF_INET : AF_INET6; }

std::optional<Family> family_of(std::uint8_t socket_family) {
  if (socket_family == AF_INET) return Family::ipv4;
  return socket_family == AF_INET6 ? std::optional(Family::ipv6) : std::nullopt;
}

Error kernel_error(std::string_view action, int error) {
  return {
      error == EPERM ? ErrorKind::denied : ErrorKind::not_met,
      fmt::format("the kernel would not {}: {}", action, std::generic_category().message(error))};
}

NetlinkRequest::NetlinkRequest(std::uint16_t type, std::uint16_t flags, const void* header,
                               std::size_t header_bytes)
    : buffer_(request_words) {
  nlmsghdr* made = mnl_nlmsg_put_header(buffer_.data());
  made->nlmsg_type = type;
  made->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
  put_header(header, header_bytes);
}

void NetlinkRequest::put_header(const void* header, std::size_t bytes) {
  std::memcpy(mnl_nlmsg_put_extra_header(message(), bytes), header, bytes);
}

void NetlinkRequest::put_nest(std::uint16_t attribute, const std::function<void()>& fill) {
  nlattr* nest = mnl_attr_nest_start(message(), attribute);
  fill();
  mnl_attr_nest_end(message(), nest);
}

void NetlinkRequest::put_bytes(std::uint16_t attribute, Bytes bytes) {
  if (!mnl_attr_put_check(message(), buffer_.size() * sizeof buffer_[0], attribute, bytes.size(),
                          bytes.data())) {
    throw Error(ErrorKind::exhausted, "a route is too large for a netlink message");
  }
}

void NetlinkRequest::put_u8(std::uint16_t attribute, std::uint8_t value) {
  put_bytes(attribute, {&value, 1});
}

void NetlinkRequest::put_u32(std::uint16_t attribute, std::uint32_t value) {
  put_bytes(attribute, {reinterpret_cast<const std::uint8_t*>(&value), sizeof value});
}

void NetlinkRequest::put_text(std::uint16_t attribute, const std::string& text) {
  put_bytes(attribute, {reinterpret_cast<const std::uint8_t*>(text.c_str()), text.size() + 1});
}

std::uint16_t NetlinkMessage::type() const { return message_.nlmsg_type; }
std::uint16_t NetlinkMessage::flags() const { return message_.nlmsg_flags; }
std::uint32_t NetlinkMessage::cause() const { return message_.nlmsg_pid; }
const void* NetlinkMessage::payload() const { return mnl_nlmsg_get_payload(&message_); }

Bytes NetlinkMessage::attribute(std::uint16_t type, std::size_t header_bytes) const {
  return find_attribute(
      {static_cast<const std::uint8_t*>(mnl_nlmsg_get_payload_offset(&message_, header_bytes)),
       static_cast<const std::uint8_t*>(mnl_nlmsg_get_payload_tail(&message_))},
      type);
}

static_assert(NETLINK_ROUTE == 0);

Netlink::Netlink(std::span<const int> groups, int bus)
    : socket_(mnl_socket_open2(bus, SOCK_CLOEXEC | (groups.empty() ? 0 : SOCK_NONBLOCK)),
              mnl_socket_close),
      buffer_(reply_words) {
  bool ready = socket_ && mnl_socket_bind(socket_.get(), 0, MNL_SOCKET_AUTOPID) == 0;
  // Without this, which came with Linux 4.20, a request to list one table lists them all.
  int yes = 1;
  ready =
      ready && mnl_socket_setsockopt(socket_.get(), NETLINK_GET_STRICT_CHK, &yes, sizeof yes) == 0;
  for (int group : groups) {
    ready = ready &&
            mnl_socket_setsockopt(socket_.get(), NETLINK_ADD_MEMBERSHIP, &group, sizeof group) == 0;
  }
  if (!ready)
    throw Error(ErrorKind::denied, fmt::format("cannot open a netlink socket: {}",
                                               std::generic_category().message(errno)));
}

int Netlink::descriptor() const { return mnl_socket_get_fd(socket_.get()); }
std::uint32_t Netlink::port() const { return mnl_socket_get_portid(socket_.get()); }

void Netlink::ignore_events_of(std::uint32_t port) const {
  // A filter reads words in network order.
  std::array<sock_filter, 4> code{{{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(nlmsghdr, nlmsg_pid)},
                                   {BPF_JMP | BPF_JEQ | BPF_K, 0, 1, htonl(port)},
                                   {BPF_RET | BPF_K, 0, 0, 0},
                                   {BPF_RET | BPF_K, 0, 0, UINT32_MAX}}};
  const sock_fprog program{code.size(), code.data()};
  setsockopt(descriptor(), SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program);
}

int Netlink::ask(NetlinkRequest request, const Visitor& visit) {
  nlmsghdr* message = request.message();
  message->nlmsg_seq = ++sequence_;
  if (mnl_socket_sendto(socket_.get(), message, message->nlmsg_len) < 0) return errno;
  return await_reply(visit);
}

int Netlink::send(std::span<NetlinkRequest> requests, std::size_t acknowledged, bool numbers_each) {
  std::string bytes;
  for (NetlinkRequest& request : requests) {
    nlmsghdr* message = request.message();
    message->nlmsg_seq = numbers_each || bytes.empty() ? ++sequence_ : sequence_;
    if (&request != &requests[acknowledged]) message->nlmsg_flags &= ~NLM_F_ACK;
    bytes.append(reinterpret_cast<const char*>(message), message->nlmsg_len);
  }
  if (const auto size = static_cast<int>(bytes.size()); size > usual_send_bytes)
    setsockopt(descriptor(), SOL_SOCKET, SO_SNDBUFFORCE, &size, sizeof size);
  return mnl_socket_sendto(socket_.get(), bytes.data(), bytes.size()) < 0 ? errno : 0;
}

int Netlink::ask_together(std::span<NetlinkRequest> requests, std::size_t acknowledged) {
  const int error = send(requests, acknowledged, false);
  return error != 0 ? error : await_reply({});
}

// Only a failure has a reply, and the last request, whose reply ends the wait.
std::vector<int> Netlink::ask_each(
    std::span<NetlinkRequest> requests,
    const std::function<void(std::size_t, const NetlinkMessage&)>& visit) {
  const std::uint32_t first = sequence_ + 1;
  std::vector<int> errors(requests.size(), send(requests, requests.size() - 1, true));
  for (bool is_over = errors.front() != 0; !is_over;) {
    auto size = static_cast<int>(
        mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size() * sizeof buffer_[0]));
    if (size < 0) {
      std::ranges::fill(errors, errno);
      break;
    }
    for (const auto* reply = reinterpret_cast<const nlmsghdr*>(buffer_.data());
         mnl_nlmsg_ok(reply, size); reply = mnl_nlmsg_next(reply, &size)) {
      const std::uint32_t place = reply->nlmsg_seq - first;
      if (place >= requests.size()) continue;
      if (reply->nlmsg_type != NLMSG_ERROR) {
        visit(place, NetlinkMessage(*reply));
      } else {
        errors[place] = -NetlinkMessage(*reply).header<nlmsgerr>().error;
        is_over = place + 1 == requests.size();
      }
    }
  }
  return errors;
}

int Netlink::await_reply(const Visitor& visit) {
  for (;;) {
    const ssize_t size =
        mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size() * sizeof buffer_[0]);
    if (size < 0) return errno;
    const int outcome = run_callbacks(buffer_.data(), size, sequence_, port(), visit);
    if (outcome == MNL_CB_STOP) return 0;
    // The rest of an earlier dump that was cut short is skipped.
    if (outcome == MNL_CB_ERROR && errno != EPROTO) return errno;
  }
}

bool Netlink::read_events(const Visitor& visit) {
  bool whole = true;
  for (int count = 0; count < max_events_per_read; ++count) {
    const ssize_t size =
        mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size() * sizeof buffer_[0]);
    if (size >= 0) {
      run_callbacks(buffer_.data(), size, 0, 0, visit);
    } else if (errno == ENOBUFS) {
      whole = false;
    } else {
      break;
    }
  }
  return whole;
}

}  // namespace menger
