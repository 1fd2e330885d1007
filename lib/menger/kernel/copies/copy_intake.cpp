#include "menger/kernel/copies/copy_intake.hpp"

#include <fmt/core.h>
#include <linux/rtnetlink.h>

#include <array>
#include <cerrno>
#include <utility>

#include "menger/kernel/copies/copy_layout.h"
#include "menger/kernel/route_socket.hpp"

namespace menger {
namespace {

/// Ahead of every priority that nft has a name for.
constexpr std::int32_t chain_priority = -500;

std::uint8_t table_family(Family family) {
  return family == Family::ipv4 ? NFPROTO_IPV4 : NFPROTO_IPV6;
}

void match_copies(RuleWriter& rule, Family family, std::uint8_t ttl) {
  rule.load_meta(NFT_META_L4PROTO);
  rule.expect_byte(IPPROTO_UDP);
  rule.load_payload(NFT_PAYLOAD_TRANSPORT_HEADER, 2, 2);
  rule.compare(NFT_CMP_EQ,
               std::array<std::uint8_t, 2>{udp_port_of_copies / 256, udp_port_of_copies % 256});
  rule.load_payload(NFT_PAYLOAD_NETWORK_HEADER, family == Family::ipv4 ? 8 : 7, 1);
  rule.expect_byte(ttl);
}

}  // namespace

// The IPv6 address is of RFC 6666's block for packets that go nowhere.
CopyIntake::CopyIntake(std::string name, std::uint8_t protocol, std::uint32_t life)
    : addresses_{parse_prefix(fmt::format("169.254.{}.{}", protocol, 100 + life % 100)),
                 parse_prefix(fmt::format("100::{}:{:x}", protocol, life % 0x10000))},
      sockets_(std::move(name)) {}

void CopyIntake::open(Family family, unsigned device) {
  if (sockets_.take_meddling()) intact_ = {};
  // In the table that no rule of the operator's comes before. It goes with the device.
  const KernelRequest route{KernelRequest::Verb::add,
                            RouteKey{RT_TABLE_LOCAL, addresses_[family]},
                            {{{device, copy_gateways[family]}}}};
  const int refusal = RouteSocket({.protocol = RTPROT_KERNEL}).ask({&route, 1}).front().error;
  if (refusal != 0 && refusal != EEXIST)
    throw kernel_error("add the route by which copies come in", refusal);
  if (intact_.contains(family)) return;

  TableChange change = sockets_.begin(table_family(family));
  change.make_table();
  change.remove_rules();
  change.make_chain("take", NF_INET_LOCAL_IN, chain_priority);
  change.append("take", [&](RuleWriter rule) {
    const Bytes address = addresses_[family].address();
    match_copies(rule, family, ttl_of_copies);
    rule.load(address);
    rule.store_payload(NFT_PAYLOAD_NETWORK_HEADER, family == Family::ipv4 ? 16 : 24,
                       address.size());
    rule.duplicate();
  });
  change.make_chain("finish", NF_INET_LOCAL_IN, chain_priority + 1);
  change.append("finish", [&](RuleWriter rule) {
    match_copies(rule, family, ttl_of_copies);
    rule.decide(NF_DROP);
  });
  // Without the device, a default route would take the duplicates.
  change.make_chain("fence", NF_INET_LOCAL_OUT, chain_priority);
  change.append("fence", [&](RuleWriter rule) {
    match_copies(rule, family, ttl_of_copies - 1);
    rule.load_meta(NFT_META_OIFNAME);
    rule.compare(NFT_CMP_NEQ, {reinterpret_cast<const std::uint8_t*>(copy_device_stem.data()),
                               copy_device_stem.size()});
    rule.decide(NF_DROP);
  });
  if (const int error = sockets_.commit(change); error != 0)
    throw kernel_error("add an nftables rule with 'dup', which copies need", error);
  intact_.insert(family);
}

void CopyIntake::close() {
  for (const Family family : both_families) {
    TableChange change = sockets_.begin(table_family(family));
    change.remove_table();
    sockets_.commit(change);
  }
}

}  // namespace menger
