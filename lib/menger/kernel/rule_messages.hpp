#pragma once

// Rules as netlink has them.
//
// To remove a rule, or to see whether it is there, Linux takes the first that has all which the
// request names, whatever else it has. So rules of one priority must differ in something that all
// of them name. Each bears its turn as `suppress_ifgroup`, counted from a group that no interface
// is in. That also tells a later life their order.

#include <map>
#include <set>

#include "menger/forwarding/kernel_state.hpp"
#include "menger/kernel/netlink.hpp"

namespace menger {

/// As in `fwmark VALUE/MASK`.
struct MarkMatch {
  std::uint32_t value = 0;
  std::uint32_t mask = 0;

  auto operator<=>(const MarkMatch&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct RuleListing {
  std::multiset<KernelRule> own;
  /// See Meddling and HostView for these two.
  bool has_rule_behind = false;
  std::map<int, std::uint32_t> look_ups;
  /// See Surroundings for these two.
  std::set<std::uint32_t> tables;
  std::set<std::uint32_t> earlier_tables;
  /// Those of others that KernelMarks::mark would upset.
  std::set<MarkMatch> mark_matches;
};

NetlinkRequest rule_request(bool adds, std::uint16_t flags, const KernelRule& rule,
                            const KernelMarks& marks);
/// Throws Error.
RuleListing read_rules(Netlink& netlink, const KernelMarks& marks);

}  // namespace menger
