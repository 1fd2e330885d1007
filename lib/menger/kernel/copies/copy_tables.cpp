#include "menger/kernel/copies/copy_tables.hpp"

#include <bpf/bpf.h>
#include <linux/if_ether.h>
#include <linux/pkt_sched.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "menger/kernel/copies/copy_layout.h"
#include "menger/kernel/netlink.hpp"
#include "menger/protection/protection.hpp"

namespace menger {
namespace {

static_assert(udp_port_of_copies == copy_port && most_copies == max_protected_paths);
static_assert(copy_overhead == 40 + 8 + sizeof(CopyHeader));

auto flow_map(const PacketPrograms& of) { return of.map<std::uint64_t, CopyFlow>("flows"); }
auto hop_map(const PacketPrograms& of) { return of.map<CopyLabel, CopyHopEntry>("hops"); }
auto echo_map(const PacketPrograms& of) { return of.map<CopyLink, CopyEchoEntry>("echoes"); }
auto route_map(const PacketPrograms& of) { return of.map<CopyRouteKey, CopyRouteEntry>("routes"); }

std::uint64_t epoch_of(CopyLabel label) { return label >> 8U; }

CopyAddress to_entry(const Prefix& address) {
  CopyAddress entry{};
  std::memcpy(&entry, address.bytes.data(), sizeof entry);
  return entry;
}

CopyLink to_entry(const CopyWay& way) {
  return {way.interface, way.own.family == Family::ipv6 ? 1U : 0U, to_entry(way.own),
          to_entry(way.neighbour)};
}

CopyLink echo_key(const CopyWay& way) {
  CopyLink key = to_entry(way);
  key.own = {};
  return key;
}

CopyRouteKey route_key(const Prefix& to) {
  return {32U + to.length, to.family == Family::ipv6 ? 1U : 0U, to_entry(to)};
}

}  // namespace

std::map<LinkHandle, std::string> CopyTables::apply(const Forwarding& wanted, const Ways& ways,
                                                    bool has_predecessor) {
  std::map<LinkHandle, std::string> faults;
  const auto note = [&faults](LinkHandle link, int error) {
    if (error != 0) faults[link] = kernel_error("add an entry for copies", error).what();
  };
  set_echoes(ways);
  set_addresses(ways, has_predecessor);
  for (const CopyHop& hop : wanted.copy_hops) {
    if (!hop.out) note(hop.in, add_flow(epoch_of(hop.label)));
    if (!ways.contains(hop.in) || (hop.out && !ways.contains(*hop.out))) continue;
    note(hop.in, set_hop(hop.label, {hop.links_crossed, ways.at(hop.in),
                                     hop.out ? ways.at(*hop.out) : CopyWay{}}));
  }
  for (const EndRoute& each : wanted.routes) {
    Route route;
    for (std::size_t path = 0; path < each.labels.size(); ++path) {
      if (ways.contains(each.out[path]))
        route.emplace_back(each.labels[path], ways.at(each.out[path]));
    }
    if (!route.empty()) note(each.out.front(), set_route(each.to, route));
  }
  remove_unwanted(wanted);
  return faults;
}

int CopyTables::add_flow(std::uint64_t epoch) {
  if (epochs_.contains(epoch)) return 0;
  const int error = flow_map(*programs_).set(epoch, {});
  if (error == 0) epochs_.insert(epoch);
  return error;
}

int CopyTables::set_hop(CopyLabel label, const Hop& hop) {
  if (const auto found = hops_.find(label); found != hops_.end() && found->second == hop) return 0;
  CopyHopEntry entry{to_entry(hop.in), to_entry(hop.out), hop.links_crossed};
  std::ranges::copy(hop.in.own_mac, entry.own_mac);
  const int error = hop_map(*programs_).set(label, entry);
  if (error == 0) hops_[label] = hop;
  return error;
}

int CopyTables::set_route(const Prefix& to, const Route& route) {
  if (const auto found = routes_.find(to); found != routes_.end() && found->second == route)
    return 0;
  CopyRouteEntry entry{};
  for (const auto& [label, way] : route) {
    entry.labels[entry.count] = label;
    entry.links[entry.count++] = to_entry(way);
  }
  const int error = route_map(*programs_).set(route_key(to), entry);
  if (error == 0) routes_[to] = route;
  return error;
}

void CopyTables::set_echoes(const Ways& ways) {
  if (ways == echoed_) return;
  const auto map = echo_map(*programs_);
  for (const auto& [link, way] : std::exchange(echoed_, ways)) {
    if (!ways.contains(link) || ways.at(link) != way) map.erase(echo_key(way));
  }
  for (const auto& [link, way] : ways) {
    if (!map.get(echo_key(way))) map.set(echo_key(way), {to_entry(way)});
  }
}

void CopyTables::set_addresses(const Ways& ways, bool has_predecessor) {
  std::map<Prefix, bool> wanted;
  for (const Prefix& address : intake_addresses_) wanted[address] = has_predecessor;
  for (const auto& [link, way] : ways) wanted[way.own] = has_predecessor;
  if (wanted == addresses_) return;
  const auto map = programs_->map<CopyAddress, std::uint32_t>("addresses");
  for (const auto& [address, flag] : wanted) map.set(to_entry(address), flag ? 1 : 0);
  for (const auto& [address, flag] : addresses_) {
    if (!wanted.contains(address)) map.erase(to_entry(address));
  }
  addresses_ = std::move(wanted);
}

// A route stays for as long as its epoch does, for the packets that the kernel has already routed.
void CopyTables::remove_unwanted(const Forwarding& wanted) {
  std::set<CopyLabel> labels;
  std::set<std::uint64_t> epochs;
  for (const CopyHop& hop : wanted.copy_hops) {
    labels.insert(hop.label);
    if (!hop.out) epochs.insert(epoch_of(hop.label));
  }
  std::erase_if(routes_, [&](const auto& route) {
    if (epochs.contains(epoch_of(route.second.front().first))) return false;
    route_map(*programs_).erase(route_key(route.first));
    return true;
  });
  std::erase_if(hops_, [&](const auto& hop) {
    if (!labels.contains(hop.first)) hop_map(*programs_).erase(hop.first);
    return !labels.contains(hop.first);
  });
  std::erase_if(epochs_, [&](std::uint64_t epoch) {
    if (!epochs.contains(epoch)) flow_map(*programs_).erase(epoch);
    return !epochs.contains(epoch);
  });
}

void CopyTables::request_echo(LinkHandle link, unsigned device) const {
  if (!echoed_.contains(link)) return;
  // As long as an echo in IPv4: a UDP header and a CopyHeader, within the other two.
  std::array<std::uint8_t, ETH_HLEN + 20 + 8 + sizeof(CopyHeader)> frame{};
  frame[ETH_HLEN - 2] = ETH_P_IP >> 8U;
  const CopyLink entry = to_entry(echoed_.at(link));
  std::memcpy(&frame[ETH_HLEN], &entry, sizeof entry);
  const __sk_buff context{
      .priority = TC_PRIO_CONTROL, .ingress_ifindex = device, .ifindex = device};
  bpf_test_run_opts options;
  std::memset(&options, 0, sizeof options);  // libbpf checks the padding
  options.sz = sizeof options;
  options.data_in = frame.data();
  options.data_size_in = frame.size();
  options.ctx_in = &context;
  options.ctx_size_in = sizeof context;
  bpf_prog_test_run_opts(programs_->program("request_echo"), &options);
}

std::uint64_t CopyTables::count_echoes(LinkHandle link) const {
  if (!echoed_.contains(link)) return 0;
  return echo_map(*programs_).get(echo_key(echoed_.at(link))).value_or(CopyEchoEntry{}).count;
}

CopyCounts CopyTables::count(CopyLabel label) const {
  const std::optional<CopyFlow> flow = flow_map(*programs_).get(epoch_of(label));
  if (!flow) return {};
  const CopyLane& lane = flow->lanes[label % most_copies];
  return {lane.sent, lane.first, lane.discarded,
          lane.highest - std::min(lane.highest, lane.first + lane.discarded)};
}

DroppedCopies CopyTables::dropped() const {
  const CopyNode node =
      programs_->map<std::uint32_t, CopyNode>("drops").get(0).value_or(CopyNode{});
  return {node.truncated, node.looping, node.foreign};
}

}  // namespace menger
