#include "menger/kernel/host_watch.hpp"

#include <linux/nexthop.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include <algorithm>

#include "menger/kernel/host_settings.hpp"
#include "menger/kernel/tunnels.hpp"

namespace menger {
namespace {

constexpr auto poll_interval = std::chrono::seconds(2);
/// Reading a full table takes a second, so the pause after it grows with it.
constexpr int pause_per_reading = 5;
/// The kernel tells a route's lifetime in hundredths of a second.
constexpr auto expiry_margin = std::chrono::milliseconds(50);

std::optional<MacAddress> read_mac(const NetlinkMessage& entry) {
  const Bytes mac = entry.attribute<ndmsg>(NDA_LLADDR);
  return mac.size() == sizeof(MacAddress) ? std::optional(read_value<MacAddress>(mac))
                                          : std::nullopt;
}

std::optional<MacAddress> ask_mac(Netlink& netlink, const NextHop& hop) {
  NetlinkRequest request(RTM_GETNEIGH, 0,
                         ndmsg{.ndm_family = socket_family(hop.gateway.family),
                               .ndm_ifindex = static_cast<int>(hop.interface)});
  request.put_bytes(NDA_DST, hop.gateway.address());
  std::optional<MacAddress> mac;
  netlink.ask(std::move(request), [&](const NetlinkMessage& reply) { mac = read_mac(reply); });
  return mac;
}

}  // namespace

bool HostWatch::note_route(const FoundRoute& foreign) {
  // One of no interest may have replaced one that was.
  const bool is_news = is_of_interest(foreign, around_) ||
                       std::ranges::count(routes_, foreign.key, &FoundRoute::key) != 0;
  are_routes_outdated_ |= is_news;
  return is_news;
}

bool HostWatch::note_neighbour(const NetlinkMessage& event) {
  const auto& header = event.header<ndmsg>();
  const Bytes address = event.attribute<ndmsg>(NDA_DST);
  const Prefix gateway = read_address(address.size() == 4 ? Family::ipv4 : Family::ipv6, address);
  if (header.ndm_family == AF_BRIDGE) return flooded_ends_.insert(gateway).second;
  const auto known = neighbours_.find({static_cast<unsigned>(header.ndm_ifindex), gateway});
  const auto mac = read_mac(event);
  return mac && known != neighbours_.end() && known->second != mac;
}

bool HostWatch::note_lost_next_hop(const NetlinkMessage& event) {
  const auto interface = read_value<unsigned>(event.attribute<nhmsg>(NHA_OIF));
  const bool is_group = interface == 0;
  are_routes_outdated_ |= is_group;
  return is_group || doubt(interface);
}

bool HostWatch::doubt(unsigned interface) {
  const bool is_used = std::ranges::any_of(routes_, [interface](const FoundRoute& each) {
    return std::ranges::count(each.route.next_hops, interface, &NextHop::interface) != 0;
  });
  are_routes_outdated_ |= is_used;
  return is_used;
}

void HostWatch::complete(Inspection& inspection, const Expectation& expected) {
  // Until the node has asked anything, it has yet to read its own entries.
  if (expected.first_table == 0) return;
  Meddling& meddling = inspection.meddling;
  if (!rules_ || meddling.is_unknown) {
    rules_ = socket_.list_rules();
    meddling.rules = {rules_->own.begin(), rules_->own.end()};
    meddling.has_rule_behind = rules_->has_rule_behind;
  }

  Surroundings around{.question = expected.host,
                      .tables = rules_->tables,
                      .earlier_tables = rules_->earlier_tables};
  next_poll_.reset();
  const bool is_forced = read_setting("ipv6/conf/all/forwarding") == 0;
  for (const auto& [link, found] : inspection.outlets) {
    around.question.link_interfaces.insert(found.second.interface.name);
    if (found.second.allowed || is_forced) next_poll_ = Clock::now() + poll_interval;
  }
  around.far_ends = find_far_ends(around.question.link_interfaces, inspection.interfaces);
  const bool is_asked_anew = next_reading_ == Clock::time_point{} ||
                             around.question.own_prefixes != around_.question.own_prefixes;
  if (is_asked_anew) next_reading_ = {};
  are_routes_outdated_ |=
      is_asked_anew || meddling.is_unknown || around.far_ends != around_.far_ends;
  around_ = std::move(around);
  for (const unsigned interface : meddling.interfaces) doubt(interface);
  read_routes();

  StrangerMarks::Wanted wanted = find_neighbours(inspection);
  wanted.spared = rules_->mark_matches;
  wanted.only_adds = expected.is_adopting;
  inspection.host = survey_routes(routes_, around_, inspection.interfaces);
  inspection.host.look_ups = rules_->look_ups;
  inspection.host.marking_problem = strangers_.keep(wanted);
}

void HostWatch::read_routes() {
  const Clock::time_point start = Clock::now();
  are_routes_outdated_ |= start >= first_expiry_;
  if (!are_routes_outdated_ || start < next_reading_) return;
  routes_ = socket_.list_foreign_routes([this](const FoundRoute& each) {
    return is_of_interest(each, around_) && !(each.lifetime && each.lifetime->count() < 0);
  });
  are_routes_outdated_ = false;
  const Clock::time_point end = Clock::now();
  next_reading_ = end + pause_per_reading * (end - start);
  first_expiry_ = Clock::time_point::max();
  for (const FoundRoute& each : routes_) {
    if (each.lifetime)
      first_expiry_ = std::min(first_expiry_, end + *each.lifetime + expiry_margin);
  }
}

// Nothing is marked on an interface until each neighbour on it can be told from the rest.
StrangerMarks::Wanted HostWatch::find_neighbours(const Inspection& inspection) {
  auto former = std::exchange(neighbours_, {});
  Netlink netlink;
  const auto mac_of = [&](const NextHop& hop) {
    const auto [known, is_new] = neighbours_.try_emplace(hop);
    if (is_new) known->second = ask_mac(netlink, hop);
    return known->second = known->second ? known->second : former[hop];
  };
  std::map<unsigned, std::set<MacAddress>> macs;
  std::set<unsigned> unsure;
  for (const auto& [link, found] : inspection.outlets) {
    const Interface& interface = found.second.interface;
    if (!interface.has_ethernet) continue;
    bool is_known = false;
    for (const Prefix& gateway : found.first.next_hops) {
      around_.neighbours.insert({interface.index, gateway});
      const auto mac = mac_of({interface.index, gateway});
      if (mac) macs[interface.index].insert(*mac);
      is_known |= mac.has_value();
    }
    if (!is_known) unsure.insert(interface.index);
  }
  add_other_addresses(macs, mac_of);
  StrangerMarks::Wanted wanted;
  for (auto& [index, known] : macs) {
    if (!unsure.contains(index))
      wanted.neighbours[inspection.interfaces.at(index)->name] = std::move(known);
  }
  return wanted;
}

// Other programs know a neighbour by other addresses.
void HostWatch::add_other_addresses(
    const std::map<unsigned, std::set<MacAddress>>& macs,
    const std::function<std::optional<MacAddress>(const NextHop&)>& mac_of) {
  for (const FoundRoute& route : routes_) {
    for (const NextHop& hop : route.route.next_hops) {
      const auto mac = macs.contains(hop.interface) ? mac_of(hop) : std::nullopt;
      if (mac && macs.at(hop.interface).contains(*mac)) around_.neighbours.insert(hop);
    }
  }
}

std::optional<HostWatch::Clock::time_point> HostWatch::next_look() const {
  const Clock::time_point next = std::min(are_routes_outdated_ ? next_reading_ : first_expiry_,
                                          next_poll_.value_or(Clock::time_point::max()));
  return next == Clock::time_point::max() ? std::nullopt : std::optional(next);
}

}  // namespace menger
