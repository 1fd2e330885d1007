#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "menger/base/link_handle.hpp"
#include "menger/base/prefix.hpp"
#include "menger/graph/cost.hpp"
#include "menger/protection/copies.hpp"

namespace menger {

/// Packets between two prefixes of one family that arrive by one link leave by another.
struct TransitRule {
  Prefix from;
  Prefix to;
  LinkHandle in = 0;
  LinkHandle out = 0;

  bool operator==(const TransitRule&) const = default;
};

/// This node's own packets to a prefix leave by these links, and bear a source in its own prefixes.
struct EndRoute {
  Prefix to;
  std::vector<LinkHandle> out;
  /// The prefixes of this node that the paths carry.
  std::vector<Prefix> from;
  /// The least of the paths'.
  std::uint32_t mtu = UINT32_MAX;
  /// Unless it is empty, each packet leaves by every link, as a copy with the label in that place.
  std::vector<CopyLabel> labels;
  /// For the status: the other end, and what the first path costs from the protection's source.
  std::string node;
  Cost cost = 0;

  bool operator==(const EndRoute&) const = default;
};

/// Copies with this label arrive by one link. They leave by another, or else the first of each
/// packet is delivered.
struct CopyHop {
  CopyLabel label = 0;
  std::uint32_t links_crossed = 0;
  LinkHandle in = 0;
  std::optional<LinkHandle> out;

  bool operator==(const CopyHop&) const = default;
};

/// The way back for ICMP errors about protected packets. They come from addresses of transit nodes,
/// which no TransitRule matches.
struct ErrorRule {
  Prefix to;
  /// Nothing for this node's own errors.
  std::optional<LinkHandle> in;
  LinkHandle out = 0;

  bool operator==(const ErrorRule&) const = default;
};

/// All that the kernel should hold. No two rules have the same from, to and in; no two routes the
/// same to. Where prefixes nest, the longest `to` wins, and then the longest `from`.
struct Forwarding {
  std::vector<TransitRule> rules;
  std::vector<EndRoute> routes;
  std::vector<ErrorRule> error_rules;
  /// For each route that has a backup: the same over that. It is installed for when no daemon is
  /// there to switch.
  std::vector<EndRoute> standby_routes;
  std::vector<CopyHop> copy_hops;
  /// Those that carry copies, or should get ready to.
  std::set<LinkHandle> copy_links;
  /// Those that any hop has.
  std::set<LinkHandle> used_links;

  bool operator==(const Forwarding&) const = default;
};

/// A rule or a route that is wanted but carries no packets.
struct ForwardingFault {
  /// A rule's; nothing for a route.
  std::optional<Prefix> from;
  Prefix to;
  /// It is in the kernel, but someone else's wins.
  bool is_installed = false;
  Problem problem;
  /// If set, the fault is instead that this link carries no copies.
  std::optional<LinkHandle> copy_link;

  bool operator==(const ForwardingFault&) const = default;
};

}  // namespace menger
