#pragma once

// A table of Menger's own in nftables. Its rules name no device by its index, since a ruleset that
// the operator saves would then fail to load at the next boot.

#include <netinet/in.h>

// Linux's headers give way to those of the C library only if they come after.
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>

#include <functional>
#include <string>
#include <vector>

#include "menger/kernel/netlink.hpp"

namespace menger {

/// What a set holds.
enum class SetKey : std::uint8_t {
  interface,  ///< Its name.
  sender,     ///< That, and an Ethernet address on it.
};

/// Writes the expressions of a rule, which all work on one register.
class RuleWriter {
 public:
  explicit RuleWriter(NetlinkRequest& request) : request_(request) {}

  void load_meta(nft_meta_keys key);
  void load_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes);
  void load(Bytes value);
  /// Of a number in the host's byte order: clears the bits outside `kept`, and then flips some.
  void change_bits(std::uint32_t kept, std::uint32_t flipped = 0);

  void compare(nft_cmp_ops operation, Bytes value);
  void expect_byte(std::uint8_t value) { compare(NFT_CMP_EQ, {&value, 1}); }
  void expect_number(std::uint32_t value);
  void expect_interface_in(nft_meta_keys which, const std::string& set);
  void expect_sender_in(const std::string& set);

  void store_meta(nft_meta_keys key);
  void store_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes);
  /// To the address in the register.
  void duplicate();
  void decide(std::uint32_t verdict);

 private:
  void add(const std::string& name, const std::function<void()>& fill);
  void load_payload(nft_payload_bases base, std::uint32_t offset, std::uint32_t bytes,
                    nft_registers into);
  void look_up(const std::string& set);

  NetlinkRequest& request_;
};

std::string interface_key(std::string name);
std::string sender_key(const std::string& interface, Bytes ethernet_address);

/// Changes to one table, which packets meet all at once or not at all.
class TableChange {
 public:
  using Rule = std::function<void(RuleWriter)>;

  /// `family` is one of NFPROTO_*.
  TableChange(std::string table, std::uint8_t family);

  void make_table() { add(NFT_MSG_NEWTABLE, true); }
  void remove_rules() { add(NFT_MSG_DELRULE); }
  void remove_table() { add(NFT_MSG_DELTABLE); }
  void make_chain(const std::string& name, nf_inet_hooks hook, std::int32_t priority);
  /// Each leaves one that is there as it is.
  void make_set(const std::string& name, SetKey key);
  void add_elements(const std::string& set, const std::vector<std::string>& keys);
  void remove_elements(const std::string& set);
  void append(const std::string& chain, const Rule& write);

  /// Returns 0 or an errno.
  int commit(Netlink& netlink);

 private:
  NetlinkRequest& add(nf_tables_msg_types type, bool creates = false, bool appends = false);
  void mark(std::uint16_t type);

  std::string table_;
  std::uint8_t family_;
  std::vector<NetlinkRequest> requests_;
};

/// The sockets by which to keep the tables of one name.
class TableSockets {
 public:
  /// Throws Error.
  explicit TableSockets(std::string name);

  TableChange begin(std::uint8_t family) const { return {name_, family}; }
  int commit(TableChange& change) { return change.commit(requests_); }

  /// Readable when someone else may have touched them, as `nft flush ruleset` does.
  int descriptor() const { return events_.descriptor(); }
  /// Whether anyone has since the last call.
  bool take_meddling();

 private:
  std::string name_;
  Netlink requests_;
  Netlink events_;
};

}  // namespace menger
