#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "menger/forwarding/kernel.hpp"
#include "menger/kernel/rule_messages.hpp"

namespace menger {

/// Of a message of type RTM_NEWROUTE or RTM_DELROUTE; nothing if it is of another family.
std::optional<FoundRoute> read_route(const NetlinkMessage& message);

/// What the rules may tell a packet of this host's own by.
struct RouteQuery {
  Prefix to;
  /// That it is bound to, or 0.
  unsigned interface = 0;
  std::optional<Prefix> from;
  std::uint32_t mark = 0;
};

/// Requests about routes and rules. What it adds bears our marks, and it removes nothing else.
class RouteSocket {
 public:
  using Filter = std::function<bool(const FoundRoute&)>;

  explicit RouteSocket(const KernelMarks& marks) : marks_(marks) {}

  std::uint32_t port() const { return netlink_.port(); }

  /// In one system call. So few that their replies fit the socket: not many over a hundred.
  std::vector<KernelReply> ask(std::span<const KernelRequest> requests);

  /// Nothing if such packets are refused or dropped. Its time does not depend on the table's size.
  std::optional<FoundRoute> look_up(const RouteQuery& query);

  // These throw Error.
  std::vector<FoundRoute> list_table(std::uint32_t table, Family family);
  /// This has the kernel walk every table, which takes long if one is large.
  std::vector<FoundRoute> list_own_routes(Family family);
  /// Likewise, and every route is read.
  std::vector<FoundRoute> list_foreign_routes(const Filter& is_wanted);
  RuleListing list_rules();

 private:
  std::vector<FoundRoute> list(NetlinkRequest request, const Filter& is_wanted = {});

  KernelMarks marks_;
  Netlink netlink_;
};

}  // namespace menger
