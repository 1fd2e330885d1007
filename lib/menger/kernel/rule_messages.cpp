#include "menger/kernel/rule_messages.hpp"

#include <linux/fib_rules.h>
#include <linux/rtnetlink.h>
#include <netinet/in.h>

#include <algorithm>
#include <array>

#include "menger/forwarding/rule_order.hpp"

namespace menger {
namespace {

constexpr std::uint32_t first_group = 74'000'000;
/// When Linux routes an ICMP error, its type and code stand where a port would.
constexpr PerFamily<std::uint16_t> too_big{0x0304, 0x0200};

KernelRule read_rule(const NetlinkMessage& message, Family family) {
  const auto& header = message.header<fib_rule_hdr>();
  const auto attribute = [&](std::uint16_t type) { return message.attribute<fib_rule_hdr>(type); };
  const std::uint32_t turn =
      read_value<std::uint32_t>(attribute(FRA_SUPPRESS_IFGROUP)) - first_group;
  return {read_value<std::uint32_t>(attribute(FRA_PRIORITY)),
          turn <= last_turn ? turn : 0,
          cut_to(read_address(family, attribute(FRA_SRC)), header.src_len),
          cut_to(read_address(family, attribute(FRA_DST)), header.dst_len),
          read_string(attribute(FRA_IIFNAME)),
          read_value<std::uint32_t>(attribute(FRA_TABLE)),
          read_value<std::int32_t>(attribute(FRA_SUPPRESS_PREFIXLEN)),
          read_value<std::uint8_t>(attribute(FRA_IP_PROTO)) != 0,
          read_value<std::uint32_t>(attribute(FRA_FWMASK)),
          (header.flags & FIB_RULE_INVERT) != 0,
          !attribute(FRA_DPORT_RANGE).empty()};
}

bool is_for_all_packets(const NetlinkMessage& message) {
  constexpr std::array<std::uint16_t, 12> selectors{
      FRA_SRC,    FRA_DST,       FRA_IIFNAME,  FRA_OIFNAME,     FRA_FWMARK,      FRA_FWMASK,
      FRA_TUN_ID, FRA_UID_RANGE, FRA_IP_PROTO, FRA_SPORT_RANGE, FRA_DPORT_RANGE, FRA_L3MDEV};
  return message.header<fib_rule_hdr>().tos == 0 &&
         std::ranges::all_of(selectors, [&](std::uint16_t type) {
           return message.attribute<fib_rule_hdr>(type).empty();
         });
}

bool is_for_the_host(const NetlinkMessage& message, const KernelRule& rule) {
  return !rule.is_inverted && (rule.from.is_address() || rule.interface == "lo" ||
                               !message.attribute<fib_rule_hdr>(FRA_OIFNAME).empty() ||
                               !message.attribute<fib_rule_hdr>(FRA_UID_RANGE).empty());
}

}  // namespace

NetlinkRequest rule_request(bool adds, std::uint16_t flags, const KernelRule& rule,
                            const KernelMarks& marks) {
  const Family family = rule.to.family;
  NetlinkRequest request(adds ? RTM_NEWRULE : RTM_DELRULE, flags,
                         fib_rule_hdr{.family = socket_family(family),
                                      .dst_len = rule.to.length,
                                      .src_len = rule.from.length,
                                      .action = FR_ACT_TO_TBL,
                                      .flags = rule.is_inverted ? FIB_RULE_INVERT : 0U});
  request.put_u32(FRA_PRIORITY, rule.priority);
  request.put_u8(FRA_PROTOCOL, marks.protocol);
  if (rule.turn != 0) request.put_u32(FRA_SUPPRESS_IFGROUP, first_group + rule.turn);
  if (rule.from.length != 0) request.put_bytes(FRA_SRC, rule.from.address());
  if (rule.to.length != 0) request.put_bytes(FRA_DST, rule.to.address());
  if (!rule.interface.empty()) request.put_text(FRA_IIFNAME, rule.interface);
  if (rule.is_for_icmp)
    request.put_u8(FRA_IP_PROTO, family == Family::ipv4 ? +IPPROTO_ICMP : +IPPROTO_ICMPV6);
  if (rule.is_for_too_big) {
    const fib_rule_port_range ports{too_big[family], too_big[family]};
    request.put_bytes(FRA_DPORT_RANGE,
                      {reinterpret_cast<const std::uint8_t*>(&ports), sizeof ports});
  }
  if (rule.barred_mark != 0) request.put_u32(FRA_FWMASK, rule.barred_mark);
  request.put_u32(FRA_TABLE, rule.table);
  if (rule.suppressed_length >= 0) request.put_u32(FRA_SUPPRESS_PREFIXLEN, rule.suppressed_length);
  return request;
}

RuleListing read_rules(Netlink& netlink, const KernelMarks& marks) {
  RuleListing listing;
  PerFamily<std::optional<std::uint32_t>> last_own;
  PerFamily<bool> has_come{};  // to the table of our routes
  const auto note = [&](const NetlinkMessage& message) {
    const auto family = family_of(message.header<fib_rule_hdr>().family);
    if (!family) return;
    const KernelRule rule = read_rule(message, *family);
    if (read_value<std::uint8_t>(message.attribute<fib_rule_hdr>(FRA_PROTOCOL)) == marks.protocol) {
      listing.own.insert(rule);
      last_own[*family] = rule.priority;
      return;
    }
    if (rule.turn != 0) return;  // another daemon's, which would move its rules as we do ours
    listing.has_rule_behind |= last_own[*family] == rule.priority;
    // A rule that gives some packets the main table keeps them off the operator's other tables.
    if (rule.table == marks.table && (marks.table != main_table || is_for_all_packets(message))) {
      auto& first =
          listing.look_ups.try_emplace(rule.suppressed_length, rule.priority).first->second;
      first = std::min(first, rule.priority);
    }
    has_come[*family] |= (rule.table == marks.table && rule.suppressed_length < 0) ||
                         (marks.table == main_table && rule.priority > marks.rule_priority);
    if (!has_come[*family] && rule.suppressed_length < 0 &&
        (rule.is_inverted || is_for_all_packets(message)))
      listing.earlier_tables.insert(rule.table);
    if (!is_for_the_host(message, rule)) listing.tables.insert(rule.table);
    if ((rule.barred_mark & marks.mark) != 0) {
      listing.mark_matches.insert(
          {read_value<std::uint32_t>(message.attribute<fib_rule_hdr>(FRA_FWMARK)),
           rule.barred_mark});
    }
  };
  const int error = netlink.ask({RTM_GETRULE, NLM_F_DUMP, fib_rule_hdr{}}, note);
  if (error != 0) throw kernel_error("list its rules", error);
  return listing;
}

}  // namespace menger
