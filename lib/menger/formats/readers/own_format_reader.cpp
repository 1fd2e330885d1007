// Menger's own topology format. People type it, so whatever it does not know is refused.

#include <fmt/core.h>

#include "menger/formats/readers/readers.hpp"

namespace menger {
namespace {

constexpr std::int64_t format_version = 1;
constexpr double max_coordinate = 1e9;

void add(Column& column, std::uint32_t row, const Value& value) {
  if (value.text().empty()) value.fail(fmt::format("'{}' has an empty value", value.key()));
  column.add(row, value.text(), value.line());
}

/// Adds both coordinates or neither, and tells which.
bool read_coordinates(const Value& node, NodeRows& nodes, std::string_view x_key, double max_x,
                      std::string_view y_key, double max_y) {
  if (!node.find(x_key) && !node.find(y_key)) return false;
  for (const auto& [key, most] : {std::pair{x_key, max_x}, std::pair{y_key, max_y}}) {
    node.at(key).number(-most, most);
    add(nodes.attributes[key], nodes.rows, node.at(key));
  }
  return true;
}

void read_node(const Value& node, NetworkTable& table) {
  NodeRows& nodes = table.nodes;
  if (node.is_map()) {
    node.allow_keys({"name", "latitude", "longitude", "x", "y", "overloaded"});
    if (const auto overloaded = node.find("overloaded"); overloaded && overloaded->boolean())
      table.overloaded_rows.push_back(nodes.rows);
    const bool on_globe = read_coordinates(node, nodes, "longitude", 180, "latitude", 90);
    const bool on_plane = read_coordinates(node, nodes, "x", max_coordinate, "y", max_coordinate);
    if (on_globe && on_plane) node.fail("give latitude and longitude, or x and y, but not both");
  }
  add(nodes.id, nodes.rows, node.is_map() ? node.at("name") : node);
  ++nodes.rows;
}

void read_risk_groups(const Value& groups, LinkRows& links) {
  if (groups.is_null()) return;
  if (!groups.is_list()) return add(links.risk_groups, links.rows, groups);
  for (const Value& group : groups.items()) add(links.risk_groups, links.rows, group);
}

void read_link(const Value& link, LinkRows& links) {
  link.allow_keys({"from", "to", "id", "directed", "cost", "weight", "metric", "reverse_cost",
                   "capacity", "srlg"});
  add(links.from, links.rows, link.at("from"));
  add(links.to, links.rows, link.at("to"));
  if (const auto id = link.find("id")) add(links.id, links.rows, *id);
  if (const auto directed = link.find("directed")) add(links.directed, links.rows, *directed);
  if (const auto groups = link.find("srlg")) read_risk_groups(*groups, links);
  for (const std::string_view key : {"cost", "weight", "metric", "reverse_cost", "capacity"}) {
    if (const auto value = link.find(key)) add(links.attributes[key], links.rows, *value);
  }
  ++links.rows;
}

}  // namespace

void read_own_format(const Value& root, NetworkTable& table) {
  // A later version may have other keys, so its number is the more useful complaint.
  if (const auto version = root.find("version")) version->integer(format_version, format_version);
  root.allow_keys({"version", "directed", "nodes", "links"});
  table.one_way_reverse_costs_allowed = false;

  if (const auto directed = root.find("directed")) {
    table.links.directed.fallback.text = directed->boolean() ? "true" : "false";
  }
  if (const auto nodes = root.find("nodes")) {
    for (const Value& node : nodes->items()) read_node(node, table);
  }
  if (const auto links = root.find("links")) {
    for (const Value& link : links->items()) read_link(link, table.links);
  }
}

}  // namespace menger
