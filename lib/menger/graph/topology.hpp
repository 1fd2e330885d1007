#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "menger/graph/cost.hpp"
#include "menger/graph/name_table.hpp"
#include "menger/graph/risks.hpp"

namespace menger {

using NodeIndex = std::uint32_t;
using LinkIndex = std::uint32_t;
using RiskGroupIndex = std::uint32_t;

/// The longest node name or link id, in bytes.
inline constexpr std::size_t max_name_bytes = 1024;

/// What the name of a LAN starts with.
inline constexpr std::string_view lan_prefix = "lan:";

struct Link {
  NodeIndex from = 0;
  NodeIndex to = 0;
  Cost cost = cost_unit;
  /// May be infinite.
  std::optional<double> capacity;
  /// Paths may only go from `from` to `to`. Messages always go both ways.
  bool one_way = false;
  /// From `to` to `from`. Set only on a two-way link, and only if it differs from `cost`.
  std::optional<Cost> reverse_cost;

  Cost cost_from(NodeIndex end) const { return end == from ? cost : reverse_cost.value_or(cost); }
  NodeIndex other(NodeIndex end) const { return end == from ? to : from; }
  bool leads_from(NodeIndex end) const { return end == from || !one_way; }
};

/// A link as one of its ends sees it.
struct Incidence {
  NodeIndex neighbour;
  LinkIndex link;
};

struct Position {
  double x = 0;  ///< Longitude, if geographic.
  double y = 0;
  bool geographic = false;
};

/// An immutable multigraph with named nodes and links. TopologyBuilder makes one.
class Topology {
 public:
  std::uint32_t node_count() const { return node_names_.size(); }
  std::uint32_t link_count() const { return link_ids_.size(); }
  /// Whether any link is one-way.
  bool directed() const { return directed_; }

  std::string_view name(NodeIndex node) const { return node_names_[node]; }
  std::optional<NodeIndex> find_node(std::string_view name) const { return node_names_.find(name); }
  /// Throws Error, suggesting near names, if there is no such node.
  NodeIndex node(std::string_view name) const;
  std::optional<Position> position(NodeIndex node) const {
    return node < positions_.size() ? positions_[node] : std::nullopt;
  }
  /// The same, with these positions by node in place of its own.
  Topology placed_at(std::vector<std::optional<Position>> positions) && {
    positions_ = std::move(positions);
    return std::move(*this);
  }

  /// Paths may start or end at these, but not pass through them. Ascending.
  std::span<const NodeIndex> overloaded_nodes() const { return overloaded_nodes_; }
  /// Whether the node stands for a LAN, whose attachments are the risk group of the same name.
  bool is_lan(NodeIndex node) const {
    return name(node).starts_with(lan_prefix) && risk_group_names_.find(name(node));
  }

  const Link& link(LinkIndex link) const { return links_[link]; }
  std::span<const Link> links() const { return links_; }
  std::string_view link_id(LinkIndex link) const { return link_ids_[link]; }
  std::optional<LinkIndex> find_link(std::string_view id) const { return link_ids_.find(id); }

  /// All links of a node, whichever way they lead, ordered by (neighbour name, link id).
  std::span<const Incidence> incidences(NodeIndex node) const {
    return {incidences_.data() + first_incidence_[node],
            incidences_.data() + first_incidence_[node + 1]};
  }

  /// The shared-risk groups that a link is in.
  std::span<const RiskGroupIndex> risk_groups(LinkIndex link) const;
  /// The same by their names.
  Risks risks(LinkIndex link) const;
  const NameTable& risk_group_names() const { return risk_group_names_; }

 private:
  friend class TopologyBuilder;

  NameTable node_names_;
  NameTable link_ids_;
  NameTable risk_group_names_;
  std::vector<Link> links_;
  std::vector<std::uint32_t> first_incidence_;
  std::vector<Incidence> incidences_;
  std::vector<std::optional<Position>> positions_;
  std::unordered_map<LinkIndex, std::vector<RiskGroupIndex>> risk_groups_;
  std::vector<NodeIndex> overloaded_nodes_;
  bool directed_ = false;
};

}  // namespace menger
