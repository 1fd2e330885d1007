#include "menger/kernel/copies/copy_intake.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>
#include <linux/rtnetlink.h>

#include <array>
#include <cerrno>
#include <utility>

#include "menger/kernel/copies/copy_layout.h"
#include "menger/kernel/route_socket.hpp"

namespace menger {
namespace {

constexpr std::array<int, 1> table_events{NFNLGRP_NFTABLES};
/// Ahead of every priority that nft has a name for.
constexpr std::int32_t chain_priority = -500;

/// Each kind of object names its table in its first attribute.
constexpr std::uint16_t table_attribute = NFTA_TABLE_NAME;
static_assert(table_attribute == NFTA_CHAIN_TABLE && table_attribute == NFTA_RULE_TABLE);

void put_number(NetlinkRequest& request, std::uint16_t attribute, std::uint32_t value) {
  request.put_u32(attribute, htonl(value));
}

/// Writes the expressions of a rule, which all work on one register.
class RuleWriter {
 public:
  explicit RuleWriter(NetlinkRequest& request) : request_(request) {}

  void match_copies(Family family, std::uint8_t ttl) {
    load_meta(NFT_META_L4PROTO);
    compare(NFT_CMP_EQ, std::array<std::uint8_t, 1>{IPPROTO_UDP});
    load_payload(NFT_PAYLOAD_TRANSPORT_HEADER, 2, 2);
    compare(NFT_CMP_EQ,
            std::array<std::uint8_t, 2>{udp_port_of_copies / 256, udp_port_of_copies % 256});
    load_payload(NFT_PAYLOAD_NETWORK_HEADER, family == Family::ipv4 ? 8 : 7, 1);
    compare(NFT_CMP_EQ, {&ttl, 1});
  }

  void match_other_devices() {
    load_meta(NFT_META_OIFNAME);
    compare(NFT_CMP_NEQ, {reinterpret_cast<const std::uint8_t*>(copy_device_stem.data()),
                          copy_device_stem.size()});
  }

  void duplicate_to(const Prefix& address) {
    set_register(NFT_REG_1, [&] { request_.put_bytes(NFTA_DATA_VALUE, address.address()); });
    const bool is_ipv4 = address.family == Family::ipv4;
    add("payload", [&] {
      put_number(request_, NFTA_PAYLOAD_SREG, NFT_REG_1);
      put_number(request_, NFTA_PAYLOAD_BASE, NFT_PAYLOAD_NETWORK_HEADER);
      put_number(request_, NFTA_PAYLOAD_OFFSET, is_ipv4 ? 16 : 24);
      put_number(request_, NFTA_PAYLOAD_LEN, address.address().size());
    });
    add("dup", [&] { put_number(request_, NFTA_DUP_SREG_ADDR, NFT_REG_1); });
  }

  void drop() {
    set_register(NFT_REG_VERDICT, [&] {
      request_.put_nest(NFTA_DATA_VERDICT,
                        [&] { put_number(request_, NFTA_VERDICT_CODE, NF_DROP); });
    });
  }

 private:
  void add(const std::string& name, const std::function<void()>& fill) {
    request_.put_nest(NFTA_LIST_ELEM, [&] {
      request_.put_text(NFTA_EXPR_NAME, name);
      request_.put_nest(NFTA_EXPR_DATA, fill);
    });
  }

  void set_register(nft_registers which, const std::function<void()>& fill) {
    add("immediate", [&] {
      put_number(request_, NFTA_IMMEDIATE_DREG, which);
      request_.put_nest(NFTA_IMMEDIATE_DATA, fill);
    });
  }

  void load_meta(nft_meta_keys key) {
    add("meta", [&] {
      put_number(request_, NFTA_META_DREG, NFT_REG_1);
      put_number(request_, NFTA_META_KEY, key);
    });
  }

  void load_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes) {
    add("payload", [&] {
      put_number(request_, NFTA_PAYLOAD_DREG, NFT_REG_1);
      put_number(request_, NFTA_PAYLOAD_BASE, base);
      put_number(request_, NFTA_PAYLOAD_OFFSET, offset);
      put_number(request_, NFTA_PAYLOAD_LEN, bytes);
    });
  }

  void compare(nft_cmp_ops operation, Bytes value) {
    add("cmp", [&] {
      put_number(request_, NFTA_CMP_SREG, NFT_REG_1);
      put_number(request_, NFTA_CMP_OP, operation);
      request_.put_nest(NFTA_CMP_DATA, [&] { request_.put_bytes(NFTA_DATA_VALUE, value); });
    });
  }

  NetlinkRequest& request_;
};

/// Changes to one table, which packets meet all at once or not at all.
class TableChange {
 public:
  TableChange(std::string table, Family family) : table_(std::move(table)), family_(family) {
    mark(NFNL_MSG_BATCH_BEGIN);
  }

  NetlinkRequest& add(nf_tables_msg_types type, std::uint16_t flags = 0) {
    const std::uint8_t family = family_ == Family::ipv4 ? NFPROTO_IPV4 : NFPROTO_IPV6;
    NetlinkRequest& request =
        requests_.emplace_back(NFNL_SUBSYS_NFTABLES << 8U | type, flags, nfgenmsg{family});
    request.put_text(table_attribute, table_);
    return request;
  }

  /// With a single rule.
  void add_chain(const std::string& name, nf_inet_hooks hook, std::int32_t priority,
                 const std::function<void(RuleWriter)>& write) {
    NetlinkRequest& chain = add(NFT_MSG_NEWCHAIN, NLM_F_CREATE);
    chain.put_text(NFTA_CHAIN_NAME, name);
    chain.put_text(NFTA_CHAIN_TYPE, "filter");
    chain.put_nest(NFTA_CHAIN_HOOK, [&] {
      put_number(chain, NFTA_HOOK_HOOKNUM, hook);
      put_number(chain, NFTA_HOOK_PRIORITY, priority);
    });
    NetlinkRequest& rule = add(NFT_MSG_NEWRULE, NLM_F_CREATE | NLM_F_APPEND);
    rule.put_text(NFTA_RULE_CHAIN, name);
    rule.put_nest(NFTA_RULE_EXPRESSIONS, [&] { write(RuleWriter(rule)); });
  }

  /// Returns 0 or an errno.
  int commit(Netlink& netlink) {
    mark(NFNL_MSG_BATCH_END);
    return netlink.ask_together(requests_, requests_.size() - 2);
  }

 private:
  void mark(std::uint16_t type) {
    requests_.emplace_back(type, 0, nfgenmsg{.res_id = htons(NFNL_SUBSYS_NFTABLES)});
  }

  std::string table_;
  Family family_;
  std::vector<NetlinkRequest> requests_;
};

}  // namespace

// The IPv6 address is of RFC 6666's block for packets that go nowhere.
CopyIntake::CopyIntake(std::string name, std::uint8_t protocol, std::uint32_t life)
    : name_(std::move(name)),
      addresses_{parse_prefix(fmt::format("169.254.{}.{}", protocol, 100 + life % 100)),
                 parse_prefix(fmt::format("100::{}:{:x}", protocol, life % 0x10000))},
      requests_({}, NETLINK_NETFILTER),
      events_(table_events, NETLINK_NETFILTER) {
  events_.ignore_events_of(requests_.port());
}

void CopyIntake::open(Family family, unsigned device) {
  read_events();
  // In the table that no rule of the operator's comes before. It goes with the device.
  const KernelRequest route{KernelRequest::Verb::add,
                            RouteKey{RT_TABLE_LOCAL, addresses_[family]},
                            {{{device, copy_gateways[family]}}}};
  const int refusal = RouteSocket({.protocol = RTPROT_KERNEL}).ask({&route, 1}).front().error;
  if (refusal != 0 && refusal != EEXIST)
    throw kernel_error("add the route by which copies come in", refusal);
  if (intact_.contains(family)) return;

  TableChange change(name_, family);
  change.add(NFT_MSG_NEWTABLE, NLM_F_CREATE);
  change.add(NFT_MSG_DELRULE);
  change.add_chain("take", NF_INET_LOCAL_IN, chain_priority, [&](RuleWriter rule) {
    rule.match_copies(family, ttl_of_copies);
    rule.duplicate_to(addresses_[family]);
  });
  change.add_chain("finish", NF_INET_LOCAL_IN, chain_priority + 1, [&](RuleWriter rule) {
    rule.match_copies(family, ttl_of_copies);
    rule.drop();
  });
  // Without the device, a default route would take the duplicates.
  change.add_chain("fence", NF_INET_LOCAL_OUT, chain_priority, [&](RuleWriter rule) {
    rule.match_copies(family, ttl_of_copies - 1);
    rule.match_other_devices();
    rule.drop();
  });
  if (const int error = change.commit(requests_); error != 0)
    throw kernel_error("add an nftables rule with 'dup', which copies need", error);
  intact_.insert(family);
}

void CopyIntake::close() {
  for (const Family family : both_families) {
    TableChange change(name_, family);
    change.add(NFT_MSG_DELTABLE);
    change.commit(requests_);
  }
}

void CopyIntake::read_events() {
  bool is_concerned = false;
  const bool is_whole = events_.read_events([&](const NetlinkMessage& event) {
    is_concerned |= read_string(event.attribute<nfgenmsg>(table_attribute)) == name_;
  });
  if (is_concerned || !is_whole) intact_ = {};
}

}  // namespace menger
