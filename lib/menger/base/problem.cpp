#include "menger/base/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace menger {
namespace {

/// Null for a code of a later release.
const char* wording_of(Code code) {
  switch (code) {
    case Code::text: return "{0}";
    case Code::at: return "at '{0}'";
    case Code::link_lacks_family: return "link '{0}' carries no {1}";
    case Code::link_down: return "link '{0}' between '{1}' and '{2}' went down";
    case Code::link_does_not_forward: return "link '{0}' does not forward";
    case Code::only_link_disjoint:
      return "the paths are only link-disjoint, and may share a risk group";
    case Code::repair_link_disjoint:
      return "the pair stays, but a repair would be only link-disjoint";
    case Code::needs_controller: return "only a controller can find paths that share no risk group";
    case Code::not_forwarding: return "it does not forward";
    case Code::unreported: return "it has not yet said whether it forwards";
    case Code::uninspected: return "its interface has not been looked at yet";
    case Code::no_next_hop:
      return "the link has neither an IP address as its 'address' nor 'next_hops'";
    case Code::no_next_hop_of_family: return "the link has no {0} address among its 'next_hops'";
    case Code::no_interface_named: return "a link-local next hop needs the link's 'interface'";
    case Code::no_such_interface: return "there is no interface '{0}'";
    case Code::no_subnet: return "no interface has a subnet that holds {0}";
    case Code::off_link: return "next hop {0} is on no subnet of {1}";
    case Code::wrong_next_hop:
      return "'{0}' has {1} as its next hop, which is no address of this end";
    case Code::no_carrier: return "{0} has no carrier";
    case Code::lost_carrier: return "it lost its carrier";
    case Code::foreign_route_in_table:
      return "someone else has put a route to {0} into the link's table, {1}";
    case Code::forwarding_off: return "{0} forwarding is off; {1} must be 1";
    case Code::forwarding_off_on: return "IPv4 forwarding is off on {0}; {1} must be 1";
    case Code::strict_rp_filter: return "rp_filter is strict on {0}; set {1} to 2";
    case Code::rp_filter_without_address:
      return "{0} has no IPv4 address, so rp_filter must be 0 there";
    case Code::hellos_unoffered:
      return "the neighbour does not forward over it; see its status and log";
    case Code::hellos_unsendable:
      return "fast hellos cannot go to {0} from {1}; set 'listen' to [::]:{2}";
    case Code::hellos_unheard:
      return "no fast hellos arrive; is UDP port {0} open between the two?";
    case Code::hellos_stopped: return "its fast hellos stopped";
    case Code::hellos_missed: return "the neighbour missed our fast hellos";
    case Code::restart_overdue: return "the neighbour did not come back from its restart in time";
    case Code::changed_in_restart: return "it has changed while the neighbour restarted";
    case Code::route_refused: return "the kernel would not set the route to {0}: {1}";
    case Code::metric_taken:
      return "the kernel would not set the route to {0}: {1}; someone else's has metric {2}, and "
             "is left alone";
    case Code::rule_refused: return "the kernel would not add the rule for {0}: {1}";
    case Code::route_dropped:
      return "the route to {0} is not used, since another route or a rule drops its packets";
    case Code::route_outranked:
      return "the route to {0} is not used, since another wins: {1} in table {2}, with metric {3} "
             "and protocol {4}";
    case Code::default_unaccepted:
      return "a default route is taken only with 'accept_default: true'";
    case Code::outside_accepted: return "{0} is outside the ranges in 'accept'";
    case Code::prefixes_withdrawn: return "its prefixes are withdrawn, since {0}";
    case Code::too_many_routes:
      return "link '{0}' to '{1}' is ignored until it reconnects: it brought more than the {2} "
             "routes that 'max_routes' allows";
    case Code::no_prefixes: return "'{0}' has no prefixes in its configuration";
    case Code::same_prefixes:
      return "'{0}' and '{1}' have the same prefixes, so no traffic goes between them";
    case Code::no_common_family: return "'{0}' and '{1}' have no prefixes of the same IP version";
    case Code::no_path:
      return "no path from '{0}' to '{1}' over two-way links between nodes that forward";
    case Code::no_constrained_path:
      return "no path from '{0}' to '{1}' over two-way links between nodes that forward keeps its "
             "constraints";
    case Code::no_reply: return "a node on the paths did not reply";
    case Code::link_is_down: return "link '{0}' is down at '{1}'";
    case Code::link_unsettled: return "link '{0}' failed a short while ago";
    case Code::link_drained: return "link '{0}' is drained";
    case Code::too_many_hops: return "'{0}' carries {1} protected paths, which is its limit";
    case Code::paths_enter_alike:
      return "two paths would enter '{0}' by one interface, over links '{1}' and '{2}', and could "
             "not be told apart; node-disjoint paths never do";
    case Code::reverse_stands:
      return "the protection from '{0}' to '{1}' already covers both directions";
    case Code::reverse_differs:
      return "the protection from '{0}' to '{1}' already covers both directions, on other terms; "
             "change them there";
    case Code::path_replaced: return "its path was replaced";
    case Code::hop_lost: return "'{0}' has lost its hop";
    case Code::hop_expired: return "its hop at '{0}' expired";
    case Code::wish_replaced: return "the protection's terms were changed meanwhile";
    case Code::wish_removed: return "the protection is being removed";
    case Code::controller_silent: return "the controller did not answer in time";
    case Code::controller_has_no_pair:
      return "the controller has no usable pair without a common group";
    case Code::copies_not_ready: return "it is getting ready to duplicate packets";
    case Code::copies_too_large: return "copies of IPv6 need an MTU of {0}, and a link has {1}";
    case Code::echoes_awaited: return "'{0}' is trying whether link '{1}' carries copies";
    case Code::echoes_lost:
      return "no copies get through link '{0}' between '{1}' and '{2}'; does a filter or firewall "
             "drop UDP port {3} there, or what either end sends by 'mngrdup*'?";
    case Code::copies_stalled: return "no copies get through {0}";
    case Code::copies_lost:
      return "no copies get through {0}, though small ones cross each of its links";
    case Code::too_narrow_for_ipv6:
      return "no packet of over {0} bytes gets through, and IPv6 needs 1280";
    case Code::in_vrf: return "{0} is in the VRF {1}, and Menger forwards only outside VRFs";
    case Code::peer_not_allowed:
      return "WireGuard's allowed IPs on {0} do not send {1} to the neighbour";
    case Code::connected_wins:
      return "the route to {0} is not used, since this host is connected to {1} by {2}";
    case Code::table_unused: return "no rule looks up table {0}, which holds the routes";
    case Code::strangers_unmarked: return "hosts on a link's interface pass for the neighbour: {0}";
    case Code::interface_down: return "{0} is down";
    case Code::no_way: return "this host has no address in {0}, and no route of its own to it";
  }
  return nullptr;
}

std::string describe_clause(const Problem::Clause& clause) {
  const char* wording = wording_of(clause.code);
  if (wording == nullptr) {
    return fmt::format("problem {} with {}", static_cast<int>(clause.code),
                       fmt::join(clause.subjects, ", "));
  }
  std::vector<std::string> all = clause.subjects;
  all.resize(max_clause_subjects);
  return fmt::format(fmt::runtime(wording), all[0], all[1], all[2], all[3], all[4]);
}

}  // namespace

void add_problem(Problems& problems, const Problem& problem) {
  if (problem && std::ranges::count(problems, problem) == 0) problems.push_back(problem);
}

void add_problems(Problems& problems, const Problems& more) {
  for (const Problem& problem : more) add_problem(problems, problem);
}

std::string describe(const Problem& problem) {
  std::string text;
  for (const Problem::Clause& clause : problem.clauses)
    text.append(text.empty() ? "" : ": ").append(describe_clause(clause));
  return text;
}

std::string describe(const Problems& problems) {
  std::string text;
  for (const Problem& each : problems) text.append(text.empty() ? "" : "; ").append(describe(each));
  return text;
}

}  // namespace menger
