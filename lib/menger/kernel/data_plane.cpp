#include "menger/kernel/data_plane.hpp"

#include <fmt/core.h>
#include <linux/rtnetlink.h>
#include <net/if.h>

#include <algorithm>
#include <array>

namespace menger {
namespace {

constexpr std::array<int, 7> event_groups{
    RTNLGRP_LINK,       RTNLGRP_IPV4_IFADDR, RTNLGRP_IPV6_IFADDR, RTNLGRP_IPV4_ROUTE,
    RTNLGRP_IPV6_ROUTE, RTNLGRP_IPV4_RULE,   RTNLGRP_IPV6_RULE};
/// IFF_LOWER_UP, whose header cannot be included beside <net/if.h> everywhere.
constexpr unsigned carrier_flag = 1U << 16U;

Prefix gateway(const Attachment& link, Family family) {
  const auto found = std::ranges::find(link.next_hops, family, &Prefix::family);
  if (found != link.next_hops.end()) return *found;
  throw Error(fmt::format("link '{}' has no {} address among its 'next_hops'", link.link,
                          family == Family::ipv4 ? "IPv4" : "IPv6"));
}

}  // namespace

DataPlane::DataPlane(const KernelMarks& marks, std::vector<Prefix> own_prefixes)
    : marks_(marks), own_prefixes_(std::move(own_prefixes)), events_(event_groups), table_(marks) {
  if (const auto error = repair()) throw Error(*error);
}

DataPlane::~DataPlane() {
  try {
    table_.apply({});
  } catch (...) {
    // The next start clears what is left.
  }
}

void DataPlane::attach(LinkHandle link, Attachment attachment) {
  if (attachment.next_hops.empty())
    throw Error("its address is no IP address, and it has no 'next_hops'");
  interfaces_ = Interfaces();
  if (attachment.interface.empty()) {
    const auto facing = interfaces_.facing(attachment.next_hops.front());
    if (!facing)
      throw Error(fmt::format("no interface has a subnet that holds {}",
                              to_string(attachment.next_hops.front())));
    attachment.interface = *facing;
  }
  const unsigned index = if_nametoindex(attachment.interface.c_str());
  if (index == 0) throw Error(fmt::format("there is no interface '{}'", attachment.interface));
  // A rule knows where a packet came from only by its interface.
  for (const auto& [handle, other] : attachments_) {
    if (other.index == index)
      throw Error(
          fmt::format("it shares interface {} with link '{}'", other.interface, other.link));
  }
  attachments_[link] = {std::move(attachment), index};
}

std::optional<Error> DataPlane::program(const Forwarding& forwarding) {
  wanted_ = forwarding;
  KernelState state;
  std::optional<Error> unfit;
  const auto attempt = [&unfit](const auto& add) {
    try {
      add();
    } catch (const Error& error) {
      unfit = error;
    }
  };
  for (const EndRoute& route : wanted_.routes) attempt([&] { add_route(route, state); });
  for (const TransitRule& rule : wanted_.rules) attempt([&] { add_rule(rule, state); });
  const std::optional<Error> refused = table_.apply(state);
  return unfit ? unfit : refused;
}

void DataPlane::add_route(const EndRoute& route, KernelState& state) const {
  KernelRoute made{.preferred_source = interfaces_.own_address(route.to.family, own_prefixes_)};
  for (const LinkHandle link : route.out) {
    const auto out = attachments_.find(link);
    if (out != attachments_.end())
      made.next_hops.push_back({out->second.index, gateway(out->second, route.to.family)});
  }
  if (!made.next_hops.empty()) state.routes[{main_table, route.to}] = std::move(made);
}

void DataPlane::add_rule(const TransitRule& rule, KernelState& state) const {
  const auto in = attachments_.find(rule.in);
  const auto out = attachments_.find(rule.out);
  if (in == attachments_.end() || out == attachments_.end()) return;
  const NextHop next{out->second.index, gateway(out->second, rule.to.family)};
  const std::uint32_t table = marks_.first_table + rule.out;
  state.routes[{table, Prefix{rule.to.family}}] = {{next}};
  state.rules.insert({rule.from, rule.to, in->second.interface, table});
}

std::optional<Error> DataPlane::repair() {
  interfaces_ = Interfaces();
  if (auto error = table_.reread()) return error;
  return program(Forwarding(wanted_));
}

DataPlane::News DataPlane::read_events() {
  News news;
  const bool whole = events_.read_events([&](const NetlinkMessage& event) {
    const std::uint16_t type = event.type();
    const bool of_link = type == RTM_NEWLINK || type == RTM_DELLINK;
    // IPv4 routes go without a word when their interface or source address does.
    news.needs_repair |=
        of_link || type == RTM_NEWADDR || type == RTM_DELADDR || table_.is_tampering(event);
    if (!of_link) return;
    const auto& info = event.header<ifinfomsg>();
    if (info.ifi_family != AF_UNSPEC ||
        (type == RTM_NEWLINK && (info.ifi_flags & carrier_flag) != 0))
      return;
    for (const auto& [link, attached] : attachments_) {
      if (static_cast<int>(attached.index) == info.ifi_index) news.lost_carrier.push_back(link);
    }
  });
  news.needs_repair |= !whole;
  return news;
}

}  // namespace menger
