#include "menger/kernel/routing_table.hpp"

#include <fmt/core.h>
#include <linux/fib_rules.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

namespace menger {
namespace {

using Bytes = std::span<const std::uint8_t>;

std::uint8_t socket_family(Family family) { return family == Family::ipv4 ? AF_INET : AF_INET6; }

Prefix read_prefix(std::uint8_t family, Bytes bytes, std::uint8_t length) {
  Prefix prefix{.family = family == AF_INET ? Family::ipv4 : Family::ipv6, .length = length};
  std::ranges::copy(bytes.first(std::min(bytes.size(), prefix.bytes.size())), prefix.bytes.begin());
  return prefix;
}

std::uint32_t read_u32(Bytes bytes) {
  std::uint32_t value = 0;
  if (bytes.size() == sizeof value) std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

std::vector<std::uint8_t> multipath(const std::vector<NextHop>& next_hops) {
  std::vector<std::uint8_t> bytes;
  const auto append = [&bytes](const auto& object) {
    const auto* first = reinterpret_cast<const std::uint8_t*>(&object);
    bytes.insert(bytes.end(), first, first + sizeof object);
  };
  for (const NextHop& hop : next_hops) {
    const Bytes gateway = hop.gateway.address();
    const auto attribute_bytes = static_cast<std::uint16_t>(RTA_LENGTH(gateway.size()));
    append(rtnexthop{.rtnh_len = static_cast<std::uint16_t>(sizeof(rtnexthop) + attribute_bytes),
                     .rtnh_ifindex = static_cast<int>(hop.interface)});
    append(rtattr{attribute_bytes, RTA_GATEWAY});
    bytes.insert(bytes.end(), gateway.begin(), gateway.end());
  }
  return bytes;
}

bool is_gone(int error) { return error == 0 || error == ENOENT || error == ESRCH; }

Error kernel_error(std::string_view action, int error) {
  return {
      error == EPERM ? ErrorKind::denied : ErrorKind::not_met,
      fmt::format("the kernel would not {}: {}", action, std::generic_category().message(error))};
}

}  // namespace

RoutingTable::RoutingTable(const KernelMarks& marks) : marks_(marks) {
  // The kernel checks the right before it looks for the route, so this changes nothing.
  if (change(RTM_DELROUTE, 0, {marks.first_table, parse_prefix("0.0.0.0/32")}, {}) == EPERM) {
    throw Error(ErrorKind::denied, "mengerd lacks CAP_NET_ADMIN, which changing routes takes");
  }
}

std::optional<Error> RoutingTable::apply(const KernelState& wanted) {
  std::optional<Error> first_failure;
  const auto succeeds = [&](int error, std::string_view action, const Prefix& to) {
    if (error != 0 && !first_failure)
      first_failure = kernel_error(fmt::format("{} {}", action, to_string(to)), error);
    return error == 0;
  };
  for (const auto& [key, route] : wanted.routes) {
    const auto old = installed_.routes.find(key);
    const bool is_new = old == installed_.routes.end();
    if (!is_new && old->second == route) continue;
    // Only a route known to be ours is replaced.
    const int error =
        change(RTM_NEWROUTE, NLM_F_CREATE | (is_new ? NLM_F_EXCL : NLM_F_REPLACE), key, route);
    if (succeeds(error, "set the route to", key.to)) installed_.routes[key] = route;
  }
  for (const KernelRule& rule : wanted.rules) {
    if (installed_.rules.contains(rule)) continue;
    if (succeeds(change(RTM_NEWRULE, NLM_F_CREATE | NLM_F_EXCL, rule), "add the rule for", rule.to))
      installed_.rules.insert(rule);
  }
  const auto removes = [&](int error, std::string_view action, const Prefix& to) {
    return is_gone(error) || succeeds(error, action, to);
  };
  std::erase_if(installed_.rules, [&](const KernelRule& rule) {
    return !wanted.rules.contains(rule) &&
           removes(change(RTM_DELRULE, 0, rule), "delete the rule for", rule.to);
  });
  std::erase_if(installed_.routes, [&](const auto& route) {
    return !wanted.routes.contains(route.first) &&
           removes(change(RTM_DELROUTE, 0, route.first, {}), "delete the route to", route.first.to);
  });
  return first_failure;
}

int RoutingTable::change(std::uint16_t type, std::uint16_t flags, const RouteKey& key,
                         const KernelRoute& route) {
  NetlinkRequest request(type, flags,
                         rtmsg{.rtm_family = socket_family(key.to.family),
                               .rtm_dst_len = key.to.length,
                               .rtm_protocol = marks_.protocol,
                               .rtm_scope = RT_SCOPE_UNIVERSE,
                               .rtm_type = RTN_UNICAST});
  request.put_u32(RTA_TABLE, key.table);
  request.put_bytes(RTA_DST, key.to.address());
  if (type == RTM_NEWROUTE) request.put_u32(RTA_PRIORITY, marks_.metric);
  if (route.preferred_source) request.put_bytes(RTA_PREFSRC, route.preferred_source->address());
  if (route.next_hops.size() == 1) {
    request.put_u32(RTA_OIF, route.next_hops.front().interface);
    request.put_bytes(RTA_GATEWAY, route.next_hops.front().gateway.address());
  } else if (!route.next_hops.empty()) {
    request.put_bytes(RTA_MULTIPATH, multipath(route.next_hops));
  }
  return netlink_.ask(std::move(request));
}

int RoutingTable::change(std::uint16_t type, std::uint16_t flags, const KernelRule& rule) {
  NetlinkRequest request(type, flags,
                         fib_rule_hdr{.family = socket_family(rule.to.family),
                                      .dst_len = rule.to.length,
                                      .src_len = rule.from.length,
                                      .action = FR_ACT_TO_TBL});
  if (type == RTM_NEWRULE) request.put_u32(FRA_PRIORITY, marks_.rule_priority);
  request.put_u8(FRA_PROTOCOL, marks_.protocol);
  request.put_bytes(FRA_SRC, rule.from.address());
  request.put_bytes(FRA_DST, rule.to.address());
  if (!rule.interface.empty()) request.put_text(FRA_IIFNAME, rule.interface);
  request.put_u32(FRA_TABLE, rule.table);
  return netlink_.ask(std::move(request));
}

std::optional<Error> RoutingTable::reread() {
  KernelState found;
  const auto note = [&](const NetlinkMessage& message) { note_installed(message, found); };
  int error = netlink_.ask({RTM_GETROUTE, NLM_F_DUMP, rtmsg{}}, note);
  if (error == 0) error = netlink_.ask({RTM_GETRULE, NLM_F_DUMP, fib_rule_hdr{}}, note);
  if (error != 0) return kernel_error("list its routes", error);
  installed_ = std::move(found);
  return std::nullopt;
}

// A route is noted without its next hops, so the next apply() sets it anew.
void RoutingTable::note_installed(const NetlinkMessage& message, KernelState& state) const {
  if (!is_ours(message)) return;
  if (message.type() == RTM_NEWROUTE) {
    const auto& route = message.header<rtmsg>();
    state.routes[{
        read_u32(message.attribute<rtmsg>(RTA_TABLE)),
        read_prefix(route.rtm_family, message.attribute<rtmsg>(RTA_DST), route.rtm_dst_len)}];
    return;
  }
  const auto& rule = message.header<fib_rule_hdr>();
  const auto attribute = [&](std::uint16_t type) { return message.attribute<fib_rule_hdr>(type); };
  const Bytes interface = attribute(FRA_IIFNAME);
  state.rules.insert({read_prefix(rule.family, attribute(FRA_SRC), rule.src_len),
                      read_prefix(rule.family, attribute(FRA_DST), rule.dst_len),
                      std::string(interface.begin(), std::ranges::find(interface, 0)),
                      read_u32(attribute(FRA_TABLE))});
}

bool RoutingTable::is_ours(const NetlinkMessage& message) const {
  switch (message.type()) {
    case RTM_NEWROUTE:
    case RTM_DELROUTE: return message.header<rtmsg>().rtm_protocol == marks_.protocol;
    case RTM_NEWRULE:
    case RTM_DELRULE:
      return std::ranges::equal(message.attribute<fib_rule_hdr>(FRA_PROTOCOL),
                                Bytes(&marks_.protocol, 1));
    default: return false;
  }
}

bool RoutingTable::is_tampering(const NetlinkMessage& event) const {
  return event.cause() != netlink_.port() && is_ours(event);
}

}  // namespace menger
