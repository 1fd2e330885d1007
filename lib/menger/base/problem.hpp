#pragma once

// What is wrong, as codes and the things that they are about. Logic and neighbours go by the codes,
// and only what is shown to people is put into words.

#include <cstdint>
#include <string>
#include <vector>

namespace menger {

/// The numbers travel between neighbours, so new ones go at the end.
enum class Code : std::uint8_t {
  // Any text, such as a library's or a socket's.
  text,

  // These say where the next clause holds.
  at,
  link_lacks_family,
  link_down,
  link_does_not_forward,
  only_link_disjoint,
  repair_link_disjoint,
  needs_controller,

  // One end of a link.
  not_forwarding,
  unreported,
  uninspected,
  no_next_hop,
  no_next_hop_of_family,
  no_interface_named,
  no_such_interface,
  no_subnet,
  off_link,
  wrong_next_hop,
  no_carrier,
  lost_carrier,
  foreign_route_in_table,
  forwarding_off,
  forwarding_off_on,
  strict_rp_filter,
  rp_filter_without_address,
  hellos_unoffered,
  hellos_unsendable,
  hellos_unheard,
  hellos_stopped,
  hellos_missed,
  restart_overdue,
  changed_in_restart,

  // The kernel's tables.
  route_refused,
  metric_taken,
  rule_refused,
  route_dropped,
  route_outranked,

  // Prefixes.
  default_unaccepted,
  outside_accepted,
  prefixes_withdrawn,
  too_many_routes,
  no_prefixes,
  same_prefixes,
  no_common_family,

  // Protected paths.
  no_path,
  no_constrained_path,
  no_reply,
  link_is_down,
  link_unsettled,
  link_drained,
  too_many_hops,
  paths_enter_alike,
  reverse_stands,
  reverse_differs,
  path_replaced,
  hop_lost,
  hop_expired,
  wish_replaced,
  wish_removed,
  controller_silent,
  controller_has_no_pair,

  // Copies.
  copies_not_ready,
  copies_too_large,
  echoes_awaited,
  echoes_lost,
  copies_stalled,
  copies_lost,

  // The host.
  in_vrf,
  peer_not_allowed,
  connected_wins,
  table_unused,
  interface_down,
  no_way,
  strangers_unmarked,
  too_narrow_for_ipv6,
};

inline constexpr std::size_t max_clause_subjects = 5;

struct Problem {
  struct Clause {
    Code code = Code::text;
    std::vector<std::string> subjects;

    bool operator==(const Clause&) const = default;
  };

  /// There is none.
  Problem() = default;
  template <typename... Subjects>
  explicit Problem(Code code, const Subjects&... subjects)
      : clauses{{code, {std::string(subjects)...}}} {}

  /// The same, after a clause that says where or of what it holds.
  template <typename... Subjects>
  Problem within(Code code, const Subjects&... subjects) const {
    Problem whole(code, subjects...);
    whole.clauses.insert(whole.clauses.end(), clauses.begin(), clauses.end());
    return whole;
  }

  explicit operator bool() const { return !clauses.empty(); }
  /// Whether its last clause has that code.
  bool is(Code code) const { return !clauses.empty() && clauses.back().code == code; }
  bool operator==(const Problem&) const = default;

  std::vector<Clause> clauses;
};

using Problems = std::vector<Problem>;

/// Appends it, unless it is none or among them.
void add_problem(Problems& problems, const Problem& problem);
void add_problems(Problems& problems, const Problems& more);

// Both are empty for none.
std::string describe(const Problem& problem);
std::string describe(const Problems& problems);

}  // namespace menger
