#include "menger/kernel/kernel_monitor.hpp"

#include <linux/if.h>
#include <linux/netconf.h>
#include <linux/rtnetlink.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <utility>

#include "menger/kernel/underlay_tracer.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr std::array<int, 12> event_groups{
    RTNLGRP_LINK,         RTNLGRP_IPV4_IFADDR, RTNLGRP_IPV6_IFADDR, RTNLGRP_IPV4_ROUTE,
    RTNLGRP_IPV6_ROUTE,   RTNLGRP_IPV4_RULE,   RTNLGRP_IPV6_RULE,   RTNLGRP_IPV4_NETCONF,
    RTNLGRP_IPV6_NETCONF, RTNLGRP_TC,          RTNLGRP_NEIGH,       RTNLGRP_NEXTHOP};
/// The first of those.
constexpr std::size_t interface_groups = 3;

/// Between inspections, so that a burst of events takes few. A long one has a pause as long.
constexpr auto least_pause = 10ms;
constexpr auto longest_pause = 200ms;
constexpr std::chrono::milliseconds longest_sleep = 1h;
constexpr std::size_t max_meddled_routes = 65'536;
/// A list that changes while it is read must be read again.
constexpr int max_first_inspections = 100;

void merge(Meddling& into, Meddling earlier) {
  into.routes.merge(earlier.routes);
  into.appended.merge(earlier.appended);
  into.freed.merge(earlier.freed);
  into.interfaces.merge(earlier.interfaces);
  into.addresses.merge(earlier.addresses);
  into.has_rule_behind |= earlier.has_rule_behind;
  if (!into.rules) into.rules = std::move(earlier.rules);
  into.is_unknown |= earlier.is_unknown;
}

/// What the kernel removes by itself, as with an interface, has most often been replaced by now.
std::set<RouteKey>& kind_of(const NetlinkMessage& event, bool is_ours, Meddling& meddling) {
  if (event.type() == RTM_DELROUTE)
    return is_ours && event.cause() != 0 ? meddling.routes : meddling.freed;
  return !is_ours && (event.flags() & NLM_F_APPEND) != 0 ? meddling.appended : meddling.routes;
}

}  // namespace

KernelMonitor::KernelMonitor(std::optional<Writer> writer)
    : marks_(writer ? writer->marks : KernelMarks{}),
      events_(std::span(event_groups).first(writer ? event_groups.size() : interface_groups)),
      carriers_(std::span(event_groups).first(1)) {
  if (writer) {
    events_.ignore_events_of(writer->port);
    host_.emplace(marks_);
  }
  for (int attempt = 0; !publish(true); ++attempt) {
    if (attempt == max_first_inspections) throw kernel_error("list its interfaces", EINTR);
  }
  thread_ = std::thread([this] { run(); });
}

void KernelMonitor::clear() {
  stop();
  if (host_) host_->clear();
}

void KernelMonitor::stop() {
  if (!thread_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    is_stopping_ = true;
  }
  to_monitor_.ring();
  thread_.join();
}

void KernelMonitor::expect(Expectation expected, bool inspects_now) {
  const std::scoped_lock lock(mutex_);
  expected_ = std::make_shared<Expectation>(std::move(expected));
  if (inspects_now && !std::exchange(is_asked_, true)) to_monitor_.ring();
}

void KernelMonitor::trace(std::set<Egress> ways) {
  const std::scoped_lock lock(mutex_);
  traced_ = std::move(ways);
  if (!std::exchange(is_asked_, true)) to_monitor_.ring();
}

std::set<Egress> KernelMonitor::traced() {
  const std::scoped_lock lock(mutex_);
  return traced_;
}

std::shared_ptr<const Expectation> KernelMonitor::expected() {
  const std::scoped_lock lock(mutex_);
  return expected_;
}

std::optional<KernelMonitor::News> KernelMonitor::take() {
  to_owner_.clear();
  const std::scoped_lock lock(mutex_);
  return std::exchange(news_, std::nullopt);
}

// If any are dropped, the next inspection tells.
std::set<unsigned> KernelMonitor::take_lost_carriers() {
  std::set<unsigned> lost;
  carriers_.read_events([&](const NetlinkMessage& event) {
    const auto interface = read_interface(event);
    if (interface && !interface->has_carrier) lost.insert(interface->index);
  });
  return lost;
}

void KernelMonitor::run() {
  bool is_due = false;
  Clock::duration pause = least_pause;
  for (Clock::time_point last;;) {
    to_monitor_.clear();
    is_due |= read_events();
    is_due |= host_ && host_->note_tables();
    {
      const std::scoped_lock lock(mutex_);
      if (is_stopping_) return;
      is_due |= std::exchange(is_asked_, false);
    }
    const auto next = is_due ? last : host_ ? host_->next_look() : std::nullopt;
    const auto wait =
        ceil<std::chrono::milliseconds>(std::max(last + pause, next.value_or(last)) - Clock::now());
    if (next && wait <= 0ms) {
      const Clock::time_point start = Clock::now();
      is_due = !publish(is_due);
      last = Clock::now();
      pause = std::clamp<Clock::duration>(last - start, least_pause, longest_pause);
    } else {
      std::array<pollfd, 3> sources{{{to_monitor_.descriptor(), POLLIN},
                                     {events_.descriptor(), POLLIN},
                                     {host_ ? host_->table_descriptor() : -1, POLLIN}}};
      poll(sources.data(), sources.size(),
           next ? static_cast<int>(std::min(wait, longest_sleep).count()) : -1);
    }
  }
}

bool KernelMonitor::read_events() {
  bool is_news = false;
  Meddling& meddling = heard_.inspection.meddling;
  const bool is_whole = events_.read_events([&](const NetlinkMessage& event) {
    switch (event.type()) {
      case RTM_NEWROUTE:
      case RTM_DELROUTE:
        if (const auto route = read_route(event)) is_news |= note_route(event, *route, *expected());
        return;
      case RTM_NEWNEIGH: is_news |= host_->note_neighbour(event); return;
      case RTM_GETNEIGH:
      case RTM_DELNEIGH:
      case RTM_NEWNEXTHOP: return;
      case RTM_DELNEXTHOP: is_news |= host_->note_lost_next_hop(event); return;
      case RTM_NEWRULE:
      case RTM_DELRULE: host_->note_rule(); break;
      case RTM_DELNETCONF:
        heard_.reset_interfaces.insert(
            read_value<unsigned>(event.attribute<netconfmsg>(NETCONFA_IFINDEX)));
        break;
      case RTM_DELADDR:
        if (const auto lost = read_own_address(event)) {
          meddling.interfaces.insert(lost->interface);
          meddling.addresses.insert(lost->address);
        }
        break;
      case RTM_NEWLINK:
      case RTM_DELLINK:
        if (const auto& header = event.header<ifinfomsg>(); (header.ifi_flags & IFF_UP) == 0)
          meddling.interfaces.insert(header.ifi_index);
        if (const auto interface = read_interface(event);
            host_ && interface && !interface->has_carrier)
          host_->doubt(interface->index);
        [[fallthrough]];
      default: heard_.have_devices_changed = true;
    }
    is_news = true;
  });
  if (!is_whole) heard_.have_devices_changed = meddling.is_unknown = true;
  return is_news || !is_whole;
}

bool KernelMonitor::note_route(const NetlinkMessage& event, const FoundRoute& route,
                               const Expectation& expected) {
  const auto& [table, to, metric] = route.key;
  const bool is_in_our_place =
      table == marks_.table
          ? metric - marks_.metric <= metric_of(Rank::backup, marks_) - marks_.metric
          : table - marks_.first_table < 2 * detour_table_offset;
  const bool is_hosts = route.protocol != marks_.protocol && host_->note_route(route);
  if (route.protocol == marks_.protocol || is_in_our_place) {
    Meddling& meddling = heard_.inspection.meddling;
    std::set<RouteKey>& keys = kind_of(event, route.protocol == marks_.protocol, meddling);
    if (keys.size() < max_meddled_routes) keys.insert(route.key);
    meddling.is_unknown |= keys.size() == max_meddled_routes;
    return true;
  }
  const auto leads_to_next_hop = [&](const auto& each) {
    return find_overlap({&route.key.to, 1}, each.second.next_hops).has_value();
  };
  return is_hosts || has_any_within(expected.routed_prefixes, to) ||
         std::ranges::any_of(expected.attachments, leads_to_next_hop);
}

bool KernelMonitor::publish(bool is_due) {
  News news = heard_;
  try {
    const std::shared_ptr<const Expectation> wanted = expected();
    news.inspection = inspect(*wanted, marks_);
    news.inspection.meddling = heard_.inspection.meddling;
    if (host_) host_->complete(news.inspection, *wanted);
    news.inspection.underlay = trace_underlay(traced(), news.inspection.interfaces);
  } catch (const Error&) {
    if (host_) host_->note_rule();
    return false;
  }
  heard_ = {};
  if (!is_due && news.inspection.host == told_host_ && news.inspection.outlets == told_outlets_ &&
      news.inspection.underlay == told_underlay_)
    return true;
  told_host_ = news.inspection.host;
  told_outlets_ = news.inspection.outlets;
  told_underlay_ = news.inspection.underlay;
  const std::scoped_lock lock(mutex_);
  if (news_) {
    merge(news.inspection.meddling, std::move(news_->inspection.meddling));
    news.have_devices_changed |= news_->have_devices_changed;
    news.reset_interfaces.merge(news_->reset_interfaces);
  }
  news_ = std::move(news);
  to_owner_.ring();
  return true;
}

}  // namespace menger
