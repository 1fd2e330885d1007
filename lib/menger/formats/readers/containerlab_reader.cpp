// A containerlab topology file. All that says how to run the nodes is passed over.

#include <fmt/core.h>

#include "menger/formats/readers/readers.hpp"
#include "menger/graph/name_table.hpp"

namespace menger {
namespace {

struct Endpoint {
  std::string_view node;
  std::string_view interface;
};

/// "node:interface", or a map with those two keys.
Endpoint read_endpoint(const Value& value) {
  if (value.is_map()) return {value.at("node").text(), value.at("interface").text()};
  const std::string_view text = value.text();
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos)
    value.fail(fmt::format("expected node:interface, found '{}'", excerpt(text)));
  return {trim(text.substr(0, colon)), trim(text.substr(colon + 1))};
}

class ContainerlabReader {
 public:
  ContainerlabReader(const Value& topology, NetworkTable& table)
      : topology_(topology), table_(table) {}

  void read() {
    for (const Value& node : topology_.at("nodes").members()) read_node(node);
    if (const auto links = topology_.find("links")) {
      for (const Value& link : links->items()) read_link(link);
    }
    if (bridges_ > 0) {
      table_.notes.push_back(
          fmt::format("Bridges, which count as nodes because they can fail: {}.", bridges_));
    }
    if (outside_links_ > 0) {
      table_.notes.push_back(
          fmt::format("Links that lead out of the lab, and are left out: {}.", outside_links_));
    }
  }

 private:
  void read_node(const Value& node) {
    if (node.key().empty()) node.fail("a node's name is empty");
    const std::uint32_t row = table_.nodes.rows++;
    table_.nodes.id.add(row, node.key(), node.line());
    names_.insert(node.key());
    for (const Value& member : node.members()) {
      add_member(table_.nodes.attributes, row, member);
      if (member.key() == "kind" && member.text().ends_with("bridge")) ++bridges_;
    }
  }

  void read_link(const Value& link) {
    if (link.find("endpoint")) return void(++outside_links_);
    const Value endpoints = link.at("endpoints");
    const std::vector<Value> ends = endpoints.items();
    if (ends.size() != 2)
      endpoints.fail(fmt::format("a link has 2 endpoints, not {}", ends.size()));
    const Endpoint from = read_endpoint(ends[0]);
    const Endpoint to = read_endpoint(ends[1]);
    if (from.node.empty() || to.node.empty()) endpoints.fail("an endpoint names no node");
    if (is_outside(from) || is_outside(to)) return void(++outside_links_);

    LinkRows& links = table_.links;
    const std::uint32_t row = links.rows++;
    links.from.add(row, from.node, ends[0].line());
    links.to.add(row, to.node, ends[1].line());
    // A cut then tells the operator which interfaces it means.
    const auto id = fmt::format("{}:{}--{}:{}", from.node, from.interface, to.node, to.interface);
    links.id.add(row, table_.keep(id), link.line());
    for (const Value& member : link.members()) {
      if (member.key() == "vars" || member.key() == "labels") {
        for (const Value& inner : member.members()) read_setting(member.key(), inner, row);
      } else if (member.key() != "endpoints") {
        add_member(links.attributes, row, member);
      }
    }
  }

  /// `vars` and `labels` may have the same key. A second value then goes by its full name.
  void read_setting(std::string_view map, const Value& setting, std::uint32_t row) {
    Column& column = table_.links.attributes[setting.key()];
    if (!column.ends_with(row)) return add_member(column, row, setting);
    if (setting.is_scalar() && column.cells.back().text == setting.text()) return;
    add_member(table_.nested_column(map, setting.key()), row, setting);
    if (table_.warnings.empty())
      table_.warnings.push_back(fmt::format(
          "A link has two values of '{0}', as on line {1}; the later is read as '{2}.{0}'.",
          excerpt(setting.key()), setting.line(), map));
  }

  bool is_outside(const Endpoint& end) const {
    return (end.node == "host" || end.node == "mgmt-net" || end.node == "macvlan") &&
           !names_.find(end.node);
  }

  Value topology_;
  NetworkTable& table_;
  NameTable names_;
  std::uint32_t bridges_ = 0;
  std::uint32_t outside_links_ = 0;
};

}  // namespace

bool is_containerlab(const Value& root) { return root.is_map() && root.find("topology"); }

void read_containerlab(const Value& root, NetworkTable& table) {
  table.ids_name_entries = true;
  ContainerlabReader(root.at("topology"), table).read();
}

}  // namespace menger
