#include "menger/kernel/route_socket.hpp"

#include <linux/rtnetlink.h>
#include <netinet/in.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <iterator>

namespace menger {
namespace {

using Buffer = std::vector<std::uint8_t>;
using Verb = KernelRequest::Verb;

template <typename Object>
void append(Buffer& bytes, const Object& object) {
  const auto* first = reinterpret_cast<const std::uint8_t*>(&object);
  bytes.insert(bytes.end(), first, first + sizeof object);
}

/// The type and the content of the attribute that gives a gateway to a route of the family.
std::pair<std::uint16_t, Buffer> write_gateway(Family family, const Prefix& gateway) {
  Buffer bytes;
  if (gateway.family != family) append(bytes, sa_family_t{socket_family(gateway.family)});
  bytes.insert(bytes.end(), gateway.address().begin(), gateway.address().end());
  return {gateway.family == family ? RTA_GATEWAY : RTA_VIA, bytes};
}

template <typename Attribute>
Prefix read_gateway(Family family, const Attribute& attribute) {
  const Bytes via = attribute(RTA_VIA);
  return via.size() > sizeof(sa_family_t)
             ? read_address(Family::ipv6, via.subspan(sizeof(sa_family_t)))
             : read_address(family, attribute(RTA_GATEWAY));
}

/// Linux checks an IPv6 gateway by a look-up that passes over `throw` routes. So it would find one
/// of ours in a table that comes before the main one.
std::uint8_t flags_of(const NextHop& hop, const KernelMarks& marks) {
  const bool is_hidden = marks.table != main_table && hop.gateway.family == Family::ipv6 &&
                         !is_link_local(hop.gateway);
  return is_hidden || hop.gateway == copy_gateways[Family::ipv4] ? RTNH_F_ONLINK : 0;
}

Buffer multipath(Family family, const std::vector<NextHop>& next_hops, const KernelMarks& marks) {
  Buffer bytes;
  for (const NextHop& hop : next_hops) {
    const auto [type, gateway] = write_gateway(family, hop.gateway);
    append(bytes, rtnexthop{.rtnh_len = static_cast<std::uint16_t>(sizeof(rtnexthop) +
                                                                   RTA_SPACE(gateway.size())),
                            .rtnh_flags = flags_of(hop, marks),
                            .rtnh_ifindex = static_cast<int>(hop.interface)});
    append(bytes, rtattr{static_cast<std::uint16_t>(RTA_LENGTH(gateway.size())), type});
    bytes.insert(bytes.end(), gateway.begin(), gateway.end());
    bytes.resize(RTA_ALIGN(bytes.size()));
  }
  return bytes;
}

std::vector<NextHop> read_multipath(Family family, Bytes bytes) {
  std::vector<NextHop> next_hops;
  while (bytes.size() >= sizeof(rtnexthop)) {
    const auto hop = read_value<rtnexthop>(bytes.first(sizeof(rtnexthop)));
    if (hop.rtnh_len < sizeof hop || hop.rtnh_len > bytes.size()) break;
    const auto attribute = [&](std::uint16_t type) {
      return find_attribute(bytes.first(hop.rtnh_len).subspan(sizeof hop), type);
    };
    next_hops.push_back({static_cast<unsigned>(hop.rtnh_ifindex), read_gateway(family, attribute)});
    bytes = bytes.subspan(hop.rtnh_len);
  }
  std::ranges::sort(next_hops);
  return next_hops;
}

/// Some kernels heed a route's MTU in forwarding only if it is locked. The main table's is not,
/// since a lock would end path MTU discovery for this host's own sockets.
Buffer metrics(std::uint32_t mtu, bool is_locked) {
  Buffer bytes;
  const auto put = [&bytes](std::uint16_t type, std::uint32_t value) {
    append(bytes, rtattr{RTA_LENGTH(sizeof value), type});
    append(bytes, value);
  };
  put(RTAX_MTU, mtu);
  if (is_locked) put(RTAX_LOCK, 1U << RTAX_MTU);
  return bytes;
}

/// The ends of all addresses are special, so a default route is tried with two that nobody owns.
Prefix end_of(Prefix prefix, bool is_last) {
  static const PerFamily<std::array<Prefix, 2>> unowned{
      {parse_prefix("198.51.100.255"), parse_prefix("203.0.113.255")},
      {parse_prefix("2001:db8:ffff::"), parse_prefix("3fff:fff::")}};
  if (prefix.is_default()) return unowned[prefix.family][is_last ? 1 : 0];
  for (std::size_t bit = prefix.length; is_last && bit < prefix.address().size() * 8; ++bit)
    prefix.bytes[bit / 8] |= 0x80U >> (bit % 8);
  return prefix;
}

NetlinkRequest question(const RouteQuery& query) {
  const auto& [address, interface, from, mark] = query;
  const auto bits = static_cast<std::uint8_t>(address.address().size() * 8);
  const bool has_source = from && from->family == address.family;
  const unsigned tells_table = address.family == Family::ipv4 ? RTM_F_LOOKUP_TABLE : 0;
  NetlinkRequest request(RTM_GETROUTE, 0,
                         rtmsg{.rtm_family = socket_family(address.family),
                               .rtm_dst_len = bits,
                               .rtm_src_len = has_source ? bits : std::uint8_t{0},
                               .rtm_flags = RTM_F_FIB_MATCH | tells_table});
  request.put_bytes(RTA_DST, address.address());
  if (interface != 0) request.put_u32(RTA_OIF, interface);
  if (has_source) request.put_bytes(RTA_SRC, from->address());
  if (mark != 0) request.put_u32(RTA_MARK, mark);
  return request;
}

std::uint8_t kind_of(RouteType type) {
  if (type == RouteType::unreachable) return RTN_UNREACHABLE;
  return type == RouteType::thrown ? RTN_THROW : RTN_UNICAST;
}

RouteType type_of(std::uint8_t kind) {
  switch (kind) {
    case RTN_UNICAST: return RouteType::unicast;
    case RTN_LOCAL: return RouteType::local;
    case RTN_THROW: return RouteType::thrown;
    default: return RouteType::unreachable;
  }
}

std::uint16_t flags_of(Verb verb) {
  if (verb == Verb::remove) return 0;
  if (verb == Verb::insert) return NLM_F_CREATE;
  return NLM_F_CREATE | (verb == Verb::add ? NLM_F_EXCL : NLM_F_REPLACE);
}

NetlinkRequest change(Verb verb, const RouteKey& key, const KernelRoute& route,
                      const KernelMarks& marks) {
  const bool adds = verb != Verb::remove;
  const std::uint8_t scope = adds ? RT_SCOPE_UNIVERSE : RT_SCOPE_NOWHERE;
  const std::uint8_t kind = adds ? kind_of(route.type) : +RTN_UNSPEC;
  const unsigned flags = route.next_hops.size() == 1 ? flags_of(route.next_hops.front(), marks) : 0;
  NetlinkRequest request(adds ? RTM_NEWROUTE : RTM_DELROUTE, flags_of(verb),
                         rtmsg{.rtm_family = socket_family(key.to.family),
                               .rtm_dst_len = key.to.length,
                               .rtm_protocol = marks.protocol,
                               .rtm_scope = scope,
                               .rtm_type = kind,
                               .rtm_flags = flags});
  request.put_u32(RTA_TABLE, key.table);
  request.put_bytes(RTA_DST, key.to.address());
  request.put_u32(RTA_PRIORITY, key.metric);
  if (route.preferred_source) request.put_bytes(RTA_PREFSRC, route.preferred_source->address());
  if (route.mtu != 0)
    request.put_bytes(RTA_METRICS, metrics(route.mtu, !marks.is_ranked(key.table)));
  if (!adds && key.to.family == Family::ipv6) {
    // Each of these matches one hop of ours. Without them, others' hops would go along.
    const bool may_spread =
        marks.is_ranked(key.table) && key.metric <= metric_of(Rank::standby, marks);
    Buffer any_hops;
    for (std::uint32_t hop = 0; hop < (may_spread ? max_protected_paths : 1); ++hop)
      append(any_hops, rtnexthop{.rtnh_len = sizeof(rtnexthop)});
    request.put_bytes(RTA_MULTIPATH, any_hops);
  } else if (route.next_hops.size() == 1) {
    request.put_u32(RTA_OIF, route.next_hops.front().interface);
    const auto [attribute, gateway] = write_gateway(key.to.family, route.next_hops.front().gateway);
    request.put_bytes(attribute, gateway);
  } else if (!route.next_hops.empty()) {
    request.put_bytes(RTA_MULTIPATH, multipath(key.to.family, route.next_hops, marks));
  }
  return request;
}

}  // namespace

std::optional<FoundRoute> read_route(const NetlinkMessage& message) {
  const auto& header = message.header<rtmsg>();
  const auto family = family_of(header.rtm_family);
  if (!family) return std::nullopt;
  const auto attribute = [&](std::uint16_t type) { return message.attribute<rtmsg>(type); };
  FoundRoute found{.key = {read_value<std::uint32_t>(attribute(RTA_TABLE)),
                           cut_to(read_address(*family, attribute(RTA_DST)), header.rtm_dst_len),
                           read_value<std::uint32_t>(attribute(RTA_PRIORITY))},
                   .protocol = header.rtm_protocol};
  KernelRoute& route = found.route;
  if (const int ticks = read_value<rta_cacheinfo>(attribute(RTA_CACHEINFO)).rta_expires; ticks != 0)
    found.lifetime = std::chrono::milliseconds(std::int64_t{ticks} * 10);
  route.type = type_of(header.rtm_type);
  if (route.type != RouteType::unicast && route.type != RouteType::local) return found;
  route.next_hops = read_multipath(*family, attribute(RTA_MULTIPATH));
  if (route.next_hops.empty()) {
    route.next_hops = {
        {read_value<std::uint32_t>(attribute(RTA_OIF)), read_gateway(*family, attribute)}};
  }
  if (const Bytes source = attribute(RTA_PREFSRC); !source.empty())
    route.preferred_source = read_address(*family, source);
  route.mtu = read_value<std::uint32_t>(find_attribute(attribute(RTA_METRICS), RTAX_MTU));
  return found;
}

std::vector<KernelReply> RouteSocket::ask(std::span<const KernelRequest> requests) {
  std::vector<NetlinkRequest> messages;
  messages.reserve(requests.size());
  for (const KernelRequest& request : requests) {
    const auto* key = std::get_if<RouteKey>(&request.key);
    if (key == nullptr) {
      messages.push_back(rule_request(request.verb != Verb::remove, flags_of(request.verb),
                                      std::get<KernelRule>(request.key), marks_));
    } else {
      messages.push_back(request.verb == Verb::look_up
                             ? question({end_of(key->to, false)})
                             : change(request.verb, *key, request.route, marks_));
    }
  }
  std::vector<KernelReply> replies(requests.size());
  const std::vector<int> errors =
      netlink_.ask_each(messages, [&](std::size_t place, const NetlinkMessage& reply) {
        replies[place].found = read_route(reply);
      });
  for (std::size_t place = 0; place < replies.size(); ++place) {
    auto& [error, found] = replies[place];
    error = errors[place];
    if (requests[place].verb != Verb::look_up) continue;
    // A longer prefix may cover one end.
    const Prefix& prefix = std::get<RouteKey>(requests[place].key).to;
    if (prefix.is_address() || (found && found->key.to.length <= prefix.length)) continue;
    if (auto other = look_up({end_of(prefix, true)})) found = std::move(other);
  }
  return replies;
}

std::optional<FoundRoute> RouteSocket::look_up(const RouteQuery& query) {
  std::optional<FoundRoute> found;
  netlink_.ask(question(query), [&](const NetlinkMessage& reply) { found = read_route(reply); });
  return found;
}

std::vector<FoundRoute> RouteSocket::list_table(std::uint32_t table, Family family) {
  NetlinkRequest request(RTM_GETROUTE, NLM_F_DUMP, rtmsg{.rtm_family = socket_family(family)});
  request.put_u32(RTA_TABLE, table);
  return list(std::move(request));
}

std::vector<FoundRoute> RouteSocket::list_own_routes(Family family) {
  auto routes = list({RTM_GETROUTE, NLM_F_DUMP,
                      rtmsg{.rtm_family = socket_family(family), .rtm_protocol = marks_.protocol}});
  std::erase_if(routes,
                [this](const FoundRoute& each) { return each.protocol != marks_.protocol; });
  return routes;
}

std::vector<FoundRoute> RouteSocket::list_foreign_routes(const Filter& is_wanted) {
  const auto is_kept = [&](const FoundRoute& each) {
    return each.protocol != marks_.protocol && is_wanted(each);
  };
  std::vector<FoundRoute> all;
  for (const Family family : both_families) {
    std::ranges::move(
        list({RTM_GETROUTE, NLM_F_DUMP, rtmsg{.rtm_family = socket_family(family)}}, is_kept),
        std::back_inserter(all));
  }
  return all;
}

std::vector<FoundRoute> RouteSocket::list(NetlinkRequest request, const Filter& is_wanted) {
  std::vector<FoundRoute> routes;
  const int error = netlink_.ask(std::move(request), [&](const NetlinkMessage& message) {
    const bool is_cached = (message.header<rtmsg>().rtm_flags & RTM_F_CLONED) != 0;
    if (auto route = read_route(message); route && !is_cached && (!is_wanted || is_wanted(*route)))
      routes.push_back(std::move(*route));
  });
  if (error != 0 && error != ENOENT) throw kernel_error("list its routes", error);
  return routes;
}

RuleListing RouteSocket::list_rules() { return read_rules(netlink_, marks_); }

}  // namespace menger
