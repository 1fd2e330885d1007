#include "menger/kernel/stranger_marks.hpp"

#include <fmt/core.h>
#include <netinet/icmp6.h>
#include <netinet/in.h>

#include <cerrno>

namespace menger {
namespace {

/// Beyond every priority that nft has a name for.
constexpr std::int32_t outermost = 1000;
constexpr std::uint8_t icmp_redirect = 5;
constexpr std::uint16_t ethernet_type = 1;
constexpr const char* link_set = "links";
constexpr const char* neighbour_set = "neighbours";

void write_sets(const StrangerMarks::Wanted& wanted, TableChange& change) {
  std::vector<std::string> links;
  std::vector<std::string> neighbours;
  for (const auto& [interface, addresses] : wanted.neighbours) {
    links.push_back(interface_key(interface));
    for (const MacAddress& address : addresses)
      neighbours.push_back(sender_key(interface, address));
  }
  change.make_set(link_set, SetKey::interface);
  change.make_set(neighbour_set, SetKey::sender);
  if (!wanted.only_adds) {
    change.remove_elements(link_set);
    change.remove_elements(neighbour_set);
  }
  change.add_elements(link_set, links);
  change.add_elements(neighbour_set, neighbours);
}

}  // namespace

std::string StrangerMarks::keep(const Wanted& wanted) {
  if (wanted == written_ || (wanted.only_adds && wanted.neighbours.empty())) return {};
  try {
    if (!sockets_) sockets_.emplace(fmt::format("menger{}", marks_.protocol));
    TableChange change = sockets_->begin(NFPROTO_INET);
    wanted.neighbours.empty() ? change.remove_table() : write(wanted, change);
    if (const int error = sockets_->commit(change); error != 0 && !wanted.neighbours.empty())
      throw kernel_error("add an nftables table", error);
  } catch (const Error& error) {
    return wanted.neighbours.empty() ? "" : error.what();
  }
  written_ = wanted;
  return {};
}

bool StrangerMarks::take_meddling() {
  if (!sockets_ || !sockets_->take_meddling()) return false;
  written_.reset();
  return true;
}

void StrangerMarks::write(const Wanted& wanted, TableChange& change) const {
  change.make_table();
  change.remove_rules();
  write_sets(wanted, change);
  change.make_chain("arrive", NF_INET_PRE_ROUTING, outermost);
  change.make_chain("pass", NF_INET_FORWARD, -outermost);
  change.make_chain("stay", NF_INET_LOCAL_IN, -outermost);
  change.make_chain("tell", NF_INET_LOCAL_OUT, -outermost);
  change.append("arrive", [&](RuleWriter rule) {
    rule.load_meta(NFT_META_IIFTYPE);
    rule.compare(NFT_CMP_EQ, {reinterpret_cast<const std::uint8_t*>(&ethernet_type), 2});
    rule.expect_sender_in(neighbour_set);
    rule.decide(NF_ACCEPT);
  });
  for (const MarkMatch& match : wanted.spared) {
    change.append("arrive", [&](RuleWriter rule) {
      rule.load_meta(NFT_META_MARK);
      rule.change_bits(match.mask);
      rule.expect_number(match.value & match.mask);
      rule.decide(NF_ACCEPT);
    });
  }
  for (const std::string chain : {"arrive", "pass", "stay"}) {
    change.append(chain, [&](RuleWriter rule) {
      rule.expect_interface_in(NFT_META_IIFNAME, link_set);
      rule.load_meta(NFT_META_MARK);
      rule.change_bits(~marks_.mark, chain == "arrive" ? marks_.mark : 0);
      rule.store_meta(NFT_META_MARK);
    });
  }
  for (const Family family : both_families) {
    change.append("tell", [&](RuleWriter rule) {
      rule.load_meta(NFT_META_L4PROTO);
      rule.expect_byte(family == Family::ipv4 ? +IPPROTO_ICMP : +IPPROTO_ICMPV6);
      rule.load_payload(NFT_PAYLOAD_TRANSPORT_HEADER, 0, 1);
      rule.expect_byte(family == Family::ipv4 ? icmp_redirect : ND_REDIRECT);
      rule.expect_interface_in(NFT_META_OIFNAME, link_set);
      rule.decide(NF_DROP);
    });
  }
}

}  // namespace menger
