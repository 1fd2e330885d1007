#include "menger/kernel/nftables.hpp"

#include <arpa/inet.h>
#include <linux/if.h>
#include <linux/netfilter/nfnetlink.h>
#include <linux/netlink.h>

#include <array>
#include <utility>

namespace menger {
namespace {

constexpr std::array<int, 1> table_events{NFNLGRP_NFTABLES};

/// Each kind of object names its table in its first attribute.
constexpr std::uint16_t table_attribute = NFTA_TABLE_NAME;
static_assert(table_attribute == NFTA_CHAIN_TABLE && table_attribute == NFTA_RULE_TABLE);

void put_number(NetlinkRequest& request, std::uint16_t attribute, std::uint32_t value) {
  request.put_u32(attribute, htonl(value));
}

}  // namespace

void RuleWriter::add(const std::string& name, const std::function<void()>& fill) {
  request_.put_nest(NFTA_LIST_ELEM, [&] {
    request_.put_text(NFTA_EXPR_NAME, name);
    request_.put_nest(NFTA_EXPR_DATA, fill);
  });
}

void RuleWriter::load_meta(nft_meta_keys key) {
  add("meta", [&] {
    put_number(request_, NFTA_META_DREG, NFT_REG_1);
    put_number(request_, NFTA_META_KEY, key);
  });
}

void RuleWriter::load_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes) {
  add("payload", [&] {
    put_number(request_, NFTA_PAYLOAD_DREG, NFT_REG_1);
    put_number(request_, NFTA_PAYLOAD_BASE, base);
    put_number(request_, NFTA_PAYLOAD_OFFSET, offset);
    put_number(request_, NFTA_PAYLOAD_LEN, bytes);
  });
}

void RuleWriter::load(Bytes value) {
  add("immediate", [&] {
    put_number(request_, NFTA_IMMEDIATE_DREG, NFT_REG_1);
    request_.put_nest(NFTA_IMMEDIATE_DATA, [&] { request_.put_bytes(NFTA_DATA_VALUE, value); });
  });
}

void RuleWriter::change_bits(std::uint32_t kept, std::uint32_t flipped) {
  add("bitwise", [&] {
    put_number(request_, NFTA_BITWISE_SREG, NFT_REG_1);
    put_number(request_, NFTA_BITWISE_DREG, NFT_REG_1);
    put_number(request_, NFTA_BITWISE_LEN, sizeof kept);
    request_.put_nest(NFTA_BITWISE_MASK, [&] { request_.put_u32(NFTA_DATA_VALUE, kept); });
    request_.put_nest(NFTA_BITWISE_XOR, [&] { request_.put_u32(NFTA_DATA_VALUE, flipped); });
  });
}

void RuleWriter::compare(nft_cmp_ops operation, Bytes value) {
  add("cmp", [&] {
    put_number(request_, NFTA_CMP_SREG, NFT_REG_1);
    put_number(request_, NFTA_CMP_OP, operation);
    request_.put_nest(NFTA_CMP_DATA, [&] { request_.put_bytes(NFTA_DATA_VALUE, value); });
  });
}

void RuleWriter::expect_number(std::uint32_t value) {
  compare(NFT_CMP_EQ, {reinterpret_cast<const std::uint8_t*>(&value), sizeof value});
}

void RuleWriter::expect_interface(nft_meta_keys which, std::string name) {
  name.resize(IFNAMSIZ);
  load_meta(which);
  compare(NFT_CMP_EQ, {reinterpret_cast<const std::uint8_t*>(name.data()), name.size()});
}

void RuleWriter::store_meta(nft_meta_keys key) {
  add("meta", [&] {
    put_number(request_, NFTA_META_SREG, NFT_REG_1);
    put_number(request_, NFTA_META_KEY, key);
  });
}

void RuleWriter::store_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes) {
  add("payload", [&] {
    put_number(request_, NFTA_PAYLOAD_SREG, NFT_REG_1);
    put_number(request_, NFTA_PAYLOAD_BASE, base);
    put_number(request_, NFTA_PAYLOAD_OFFSET, offset);
    put_number(request_, NFTA_PAYLOAD_LEN, bytes);
  });
}

void RuleWriter::duplicate() {
  add("dup", [&] { put_number(request_, NFTA_DUP_SREG_ADDR, NFT_REG_1); });
}

void RuleWriter::decide(std::uint32_t verdict) {
  add("immediate", [&] {
    put_number(request_, NFTA_IMMEDIATE_DREG, NFT_REG_VERDICT);
    request_.put_nest(NFTA_IMMEDIATE_DATA, [&] {
      request_.put_nest(NFTA_DATA_VERDICT,
                        [&] { put_number(request_, NFTA_VERDICT_CODE, verdict); });
    });
  });
}

TableChange::TableChange(std::string table, std::uint8_t family)
    : table_(std::move(table)), family_(family) {
  mark(NFNL_MSG_BATCH_BEGIN);
}

NetlinkRequest& TableChange::add(nf_tables_msg_types type, bool creates, bool appends) {
  NetlinkRequest& request = requests_.emplace_back(
      NFNL_SUBSYS_NFTABLES << 8U | type,
      (creates ? NLM_F_CREATE : 0) | (appends ? NLM_F_APPEND : 0), nfgenmsg{family_});
  request.put_text(table_attribute, table_);
  return request;
}

void TableChange::make_chain(const std::string& name, nf_inet_hooks hook, std::int32_t priority) {
  NetlinkRequest& chain = add(NFT_MSG_NEWCHAIN, true);
  chain.put_text(NFTA_CHAIN_NAME, name);
  chain.put_text(NFTA_CHAIN_TYPE, "filter");
  chain.put_nest(NFTA_CHAIN_HOOK, [&] {
    put_number(chain, NFTA_HOOK_HOOKNUM, hook);
    put_number(chain, NFTA_HOOK_PRIORITY, priority);
  });
}

void TableChange::add_rule(const std::string& chain, const Rule& write, bool appends) {
  NetlinkRequest& rule = add(NFT_MSG_NEWRULE, true, appends);
  rule.put_text(NFTA_RULE_CHAIN, chain);
  rule.put_nest(NFTA_RULE_EXPRESSIONS, [&] { write(RuleWriter(rule)); });
}

int TableChange::commit(Netlink& netlink) {
  mark(NFNL_MSG_BATCH_END);
  return netlink.ask_together(requests_, requests_.size() - 2);
}

void TableChange::mark(std::uint16_t type) {
  requests_.emplace_back(type, 0, nfgenmsg{.res_id = htons(NFNL_SUBSYS_NFTABLES)});
}

TableSockets::TableSockets(std::string name)
    : name_(std::move(name)),
      requests_({}, NETLINK_NETFILTER),
      events_(table_events, NETLINK_NETFILTER) {
  events_.ignore_events_of(requests_.port());
}

bool TableSockets::take_meddling() {
  bool is_concerned = false;
  const bool is_whole = events_.read_events([&](const NetlinkMessage& event) {
    is_concerned |= read_string(event.attribute<nfgenmsg>(table_attribute)) == name_;
  });
  return is_concerned || !is_whole;
}

}  // namespace menger
