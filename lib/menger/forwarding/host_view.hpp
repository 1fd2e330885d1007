#pragma once

// What the host has of its own, and Menger must leave working: its LANs, its default routes, its
// rules, and the tunnels that links run over.

#include <map>
#include <set>
#include <span>
#include <string>

#include "menger/forwarding/kernel_state.hpp"
#include "menger/links/interfaces.hpp"

namespace menger {

/// What the configuration says of one of the node's prefixes.
struct PrefixTerms {
  /// The prefix is withdrawn while this is down.
  std::string interface;
  /// It is announced even if the host has no way to it.
  bool is_always = false;

  bool operator==(const PrefixTerms&) const = default;
};

struct HostQuestion {
  std::map<Prefix, PrefixTerms> own_prefixes;
  /// Those that links run over, or would if they were up.
  std::set<std::string> link_interfaces;

  bool operator==(const HostQuestion&) const = default;
};

/// How the host's own routes lead to one of the node's prefixes.
struct Way {
  enum class Extent : std::uint8_t {
    none,
    by_default,  ///< Only by a default route, which the configuration lets count.
    part,
    covered,  ///< By a route to a shorter prefix.
    whole,
  };

  Extent extent = Extent::none;
  /// Those that it lies behind, even if they are down.
  std::set<unsigned> interfaces;
  /// Of the longest route that covers it.
  std::uint8_t cover_length = 0;
  /// Parts of it that only a table other than main has.
  std::set<Prefix> elsewhere;

  bool operator==(const Way&) const = default;
};

struct HostView {
  struct Subnet {
    unsigned interface = 0;
    std::string name;
    bool is_up = false;
    /// Hosts may have any of its addresses, which a tunnel's subnet does not mean.
    bool is_lan = false;

    bool operator==(const Subnet&) const = default;
  };

  std::multimap<Prefix, Subnet> connected;
  /// For each prefix that was asked about.
  std::map<Prefix, Way> ways;
  /// The interfaces of its default routes, for each family.
  PerFamily<std::set<unsigned>> uplinks;
  /// The route of the host's that takes forwarded packets ahead of any default route of ours.
  PerFamily<Problem> default_rivals;
  /// Where the tunnels of links send their own packets.
  std::set<Prefix> far_ends;
  /// Some of the main table's routes, among them all that hold a far end, and whether each drops.
  std::map<Prefix, bool> covers;
  /// The priorities of the host's first rules for the table of our routes, by the prefix length
  /// that each passes over.
  std::map<int, std::uint32_t> look_ups{{-1, main_priority}};
  /// Why hosts on a link's interface pass for the neighbour.
  std::string marking_problem;

  bool operator==(const HostView&) const = default;
};

/// What is known of a host before its routes are looked at.
struct Surroundings {
  HostQuestion question;
  std::set<Prefix> far_ends;
  /// The gateways that are neighbours.
  std::set<NextHop> neighbours;
  /// Those that the rules give forwarded packets to, beside main.
  std::set<std::uint32_t> tables;
  /// Those that they give all packets to, before the table of our routes.
  std::set<std::uint32_t> earlier_tables;
};

/// That the route wins over ours to the prefix.
Problem describe_rival(const Prefix& prefix, const FoundRoute& winner);

/// Whether survey_routes() has a use for a route that is not ours. Few of a full table are such.
bool is_of_interest(const FoundRoute& route, const Surroundings& around);

/// Fills in what follows from the host's own routes.
HostView survey_routes(std::span<const FoundRoute> routes, const Surroundings& around,
                       const Interfaces& interfaces);

}  // namespace menger
