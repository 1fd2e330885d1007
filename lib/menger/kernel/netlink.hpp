#pragma once

// Netlink sockets, through libmnl. The kernel answers a request within the call that sends it.

#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "menger/base/prefix.hpp"
#include "menger/graph/error.hpp"

struct mnl_socket;
struct nlmsghdr;

namespace menger {

using Bytes = std::span<const std::uint8_t>;

/// Among attributes that follow each other; empty if it is absent.
Bytes find_attribute(Bytes attributes, std::uint16_t type);
/// The contents of all, whatever their types.
std::vector<Bytes> list_attributes(Bytes attributes);

// Each gives zeros, or nothing, for an attribute that is absent.
template <typename Value>
Value read_value(Bytes bytes) {
  Value value{};
  if (bytes.size() == sizeof value) std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}
std::string read_string(Bytes bytes);
Prefix read_address(Family family, Bytes bytes);

std::uint8_t socket_family(Family family);
std::optional<Family> family_of(std::uint8_t socket_family);

/// "the kernel would not ACTION: CAUSE"
Error kernel_error(std::string_view action, int error);

class NetlinkRequest {
 public:
  /// `header` is the family's own, such as an rtmsg.
  template <typename Header>
  NetlinkRequest(std::uint16_t type, std::uint16_t flags, const Header& header)
      : NetlinkRequest(type, flags, &header, sizeof header) {}

  void put_bytes(std::uint16_t attribute, Bytes bytes);
  void put_u8(std::uint16_t attribute, std::uint8_t value);
  void put_u32(std::uint16_t attribute, std::uint32_t value);
  void put_text(std::uint16_t attribute, const std::string& text);
  /// What `fill` puts goes within the attribute.
  void put_nest(std::uint16_t attribute, const std::function<void()>& fill);
  void put_header(const void* header, std::size_t bytes);

  nlmsghdr* message() { return reinterpret_cast<nlmsghdr*>(buffer_.data()); }

 private:
  NetlinkRequest(std::uint16_t type, std::uint16_t flags, const void* header,
                 std::size_t header_bytes);

  std::vector<std::uint32_t> buffer_;
};

/// A message from the kernel, valid during the call that hands it over.
class NetlinkMessage {
 public:
  explicit NetlinkMessage(const nlmsghdr& message) : message_(message) {}

  std::uint16_t type() const;
  std::uint16_t flags() const;
  /// The port of the socket whose request caused it; 0 for the kernel's own doing.
  std::uint32_t cause() const;

  template <typename Header>
  const Header& header() const {
    return *static_cast<const Header*>(payload());
  }
  /// Empty if it is absent.
  template <typename Header>
  Bytes attribute(std::uint16_t type) const {
    return attribute(type, sizeof(Header));
  }

 private:
  const void* payload() const;
  Bytes attribute(std::uint16_t type, std::size_t header_bytes) const;

  const nlmsghdr& message_;
};

class Netlink {
 public:
  using Visitor = std::function<void(const NetlinkMessage&)>;

  /// With `groups`, it listens to those and is not for requests. The bus is by default that of
  /// routes. Throws Error.
  explicit Netlink(std::span<const int> groups = {}, int bus = 0);

  int descriptor() const;
  std::uint32_t port() const;

  /// Has the kernel drop the events that the socket with this port causes.
  void ignore_events_of(std::uint32_t port) const;

  /// Returns 0 or an errno.
  int ask(NetlinkRequest request, const Visitor& visit = {});
  /// Sends them in one piece, and returns the first errno. Only one of them is acknowledged.
  int ask_together(std::span<NetlinkRequest> requests, std::size_t acknowledged);
  /// Sends them in one piece, and returns an errno or 0 for each. `visit` is also told whose reply
  /// it has.
  std::vector<int> ask_each(std::span<NetlinkRequest> requests,
                            const std::function<void(std::size_t, const NetlinkMessage&)>& visit);
  /// Hands over the events that wait, or a good many of them. Returns false if the kernel had to
  /// drop some.
  bool read_events(const Visitor& visit);

 private:
  int send(std::span<NetlinkRequest> requests, std::size_t acknowledged, bool numbers_each);
  int await_reply(const Visitor& visit);

  std::unique_ptr<mnl_socket, int (*)(mnl_socket*)> socket_;
  std::uint32_t sequence_ = 0;
  std::vector<std::uint32_t> buffer_;
};

}  // namespace menger
