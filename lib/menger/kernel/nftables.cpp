#include "menger/kernel/nftables.hpp"

#include <arpa/inet.h>
#include <linux/if.h>
#include <linux/if_ether.h>
#include <linux/netfilter/nfnetlink.h>
#include <linux/netlink.h>

#include <algorithm>
#include <array>
#include <utility>

namespace menger {
namespace {

constexpr std::array<int, 1> table_events{NFNLGRP_NFTABLES};

/// Each kind of object names its table in its first attribute.
constexpr std::uint16_t table_attribute = NFTA_TABLE_NAME;
static_assert(table_attribute == NFTA_CHAIN_TABLE && table_attribute == NFTA_RULE_TABLE &&
              table_attribute == NFTA_SET_TABLE && table_attribute == NFTA_SET_ELEM_LIST_TABLE);

/// The parts of a key fill whole words.
constexpr std::size_t sender_key_bytes = IFNAMSIZ + 8;
constexpr std::size_t max_elements_per_request = 32;

// The kernel only keeps these for nft, which needs them to print a set so that it loads again.
constexpr std::uint32_t ifname_type = 41;
constexpr std::uint32_t ifname_and_ether_type = ifname_type << 6U | 9U;
struct __attribute__((packed)) KeyOrderNote {
  std::uint8_t type = 0;
  std::uint8_t length = 4;
  std::uint32_t host_order = 1;
};

Bytes bytes_of(const std::string& text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

void put_number(NetlinkRequest& request, std::uint16_t attribute, std::uint32_t value) {
  request.put_u32(attribute, htonl(value));
}

}  // namespace

std::string interface_key(std::string name) {
  name.resize(IFNAMSIZ);
  return name;
}

std::string sender_key(const std::string& interface, Bytes ethernet_address) {
  std::string key = interface_key(interface);
  key.append(ethernet_address.begin(), ethernet_address.end()).resize(sender_key_bytes);
  return key;
}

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
  load_payload(base, offset, bytes, NFT_REG_1);
}

void RuleWriter::load_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes,
                              nft_registers into) {
  add("payload", [&] {
    put_number(request_, NFTA_PAYLOAD_DREG, into);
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

void RuleWriter::look_up(const std::string& set) {
  add("lookup", [&] {
    request_.put_text(NFTA_LOOKUP_SET, set);
    put_number(request_, NFTA_LOOKUP_SREG, NFT_REG_1);
  });
}

void RuleWriter::expect_interface_in(nft_meta_keys which, const std::string& set) {
  load_meta(which);
  look_up(set);
}

// A name fills the first register, and the key runs on into the second.
void RuleWriter::expect_sender_in(const std::string& set) {
  load_meta(NFT_META_IIFNAME);
  load_payload(NFT_PAYLOAD_LL_HEADER, ETH_ALEN, ETH_ALEN, NFT_REG_2);
  look_up(set);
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

void TableChange::make_set(const std::string& name, SetKey key) {
  const bool is_name = key == SetKey::interface;
  NetlinkRequest& set = add(NFT_MSG_NEWSET, true);
  set.put_text(NFTA_SET_NAME, name);
  put_number(set, NFTA_SET_ID, static_cast<std::uint32_t>(requests_.size()));
  put_number(set, NFTA_SET_KEY_TYPE, is_name ? ifname_type : ifname_and_ether_type);
  put_number(set, NFTA_SET_KEY_LEN, is_name ? IFNAMSIZ : sender_key_bytes);
  const KeyOrderNote note;
  if (is_name)
    set.put_bytes(NFTA_SET_USERDATA, {reinterpret_cast<const std::uint8_t*>(&note), sizeof note});
}

void TableChange::add_elements(const std::string& set, const std::vector<std::string>& keys) {
  for (std::span rest(keys); !rest.empty();) {
    const auto some = rest.first(std::min(rest.size(), max_elements_per_request));
    rest = rest.subspan(some.size());
    NetlinkRequest& request = add(NFT_MSG_NEWSETELEM, true);
    request.put_text(NFTA_SET_ELEM_LIST_SET, set);
    request.put_nest(NFTA_SET_ELEM_LIST_ELEMENTS, [&] {
      for (const std::string& key : some) {
        request.put_nest(NFTA_LIST_ELEM, [&] {
          request.put_nest(NFTA_SET_ELEM_KEY,
                           [&] { request.put_bytes(NFTA_DATA_VALUE, bytes_of(key)); });
        });
      }
    });
  }
}

void TableChange::remove_elements(const std::string& set) {
  add(NFT_MSG_DELSETELEM).put_text(NFTA_SET_ELEM_LIST_SET, set);
}

void TableChange::append(const std::string& chain, const Rule& write) {
  NetlinkRequest& rule = add(NFT_MSG_NEWRULE, true, true);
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
