// Node-link JSON, as NetworkX, D3, vis.js and TopoHub write it, and our own format spelled as JSON.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "menger/formats/readers/readers.hpp"
#include "menger/graph/name_table.hpp"

namespace menger {
namespace {

std::optional<Value> find_either(const Value& map, std::string_view key, std::string_view other) {
  const auto first = map.find(key);
  const auto second = map.find(other);
  if (first && second) second->fail(fmt::format("give '{}' or '{}', not both", key, other));
  return first ? first : second;
}

class NodeLinkReader {
 public:
  NodeLinkReader(const Value& root, NetworkTable& table) : root_(root), table_(table) {}

  void read() {
    const auto links = root_.is_map() ? find_either(root_, "links", "edges") : std::nullopt;
    if (!links)
      root_.fail("expected node-link JSON: an object with 'nodes', and 'links' or 'edges'");
    if (const auto nodes = root_.find("nodes")) {
      for (const Value& node : nodes->items()) read_node(node);
    }
    for (const Value& link : links->items()) read_link(link);

    if (const auto directed = root_.find("directed"))
      table_.links.directed.fallback.text = directed->boolean() ? "true" : "false";
    // Only in a multigraph is `b a` after `a b` surely a second link.
    const auto multigraph = root_.find("multigraph");
    if (!(multigraph && multigraph->boolean()) && !has_our_keys_)
      table_.directions = Directions::unstated;
    if (ends_are_places()) look_up_places();
    adopt_positions();
    note_ignored_keys();
    table_.drop_repeated_link_ids();
  }

 private:
  void note_ignored_keys() {
    static constexpr auto known = std::to_array<std::string_view>(
        {"nodes", "links", "edges", "directed", "multigraph", "graph", "version"});
    for (const Value& member : root_.members()) {
      if (std::ranges::find(known, member.key()) != known.end()) continue;
      const std::string ignored = fmt::format("The graph's '{}' is ignored", excerpt(member.key()));
      if (member.key() == "options" && member.is_map() && member.find("type")) {
        table_.warnings.push_back(ignored + "; only 'directed' or --directed makes links one-way.");
      } else {
        table_.notes.push_back(ignored + '.');
      }
    }
  }

  /// After a layout, D3 has put the whole node at each end of a link.
  std::string_view end_text(const Value& end) { return id_text(end.is_map() ? end.at("id") : end); }

  /// NetworkX writes a tuple, such as a place in a grid, as a list.
  std::string_view id_text(const Value& id) {
    if (!id.is_list()) {
      if (id.text().empty()) id.fail(fmt::format("'{}' is empty", id.key()));
      return id.text();
    }
    std::string joined;
    for (const Value& part : id.items())
      joined.append(joined.empty() ? "" : ",").append(part.text());
    if (joined.empty()) id.fail(fmt::format("'{}' is empty", id.key()));
    return table_.keep(std::move(joined));
  }

  void read_node(const Value& node) {
    NodeRows& nodes = table_.nodes;
    const std::uint32_t row = nodes.rows++;
    if (!node.is_map()) return nodes.id.add(row, id_text(node), node.line());
    auto id = node.find("id");
    if (!id) id = node.find("key");
    const auto name = id ? id : node.find("name");
    has_ids_ |= id.has_value();
    nodes.id.add(row, name ? id_text(*name) : table_.keep(std::to_string(row)), node.line());
    for (const Value& member : node.members()) {
      if (member.key() == "pos" && member.is_list() && member.items().size() >= 2) {
        const std::vector<Value> axes = member.items();
        x_.add(row, axes[0].text(), member.line());
        y_.add(row, axes[1].text(), member.line());
      } else if (!id || member.key() != id->key()) {
        add_member(nodes.attributes, row, member);
      }
    }
    if (!id && name) named_rows_.push_back(row);
  }

  void read_link(const Value& link) {
    LinkRows& links = table_.links;
    const std::uint32_t row = links.rows++;
    const auto from = find_either(link, "source", "from");
    const auto to = find_either(link, "target", "to");
    if (!from || !to) link.fail("a link needs a 'source' and a 'target'");
    has_our_keys_ |= from->key() == "from";
    links.from.add(row, end_text(*from), from->line());
    links.to.add(row, end_text(*to), to->line());
    for (const Value& member : link.members()) {
      const std::string_view key = member.key();
      if (key == from->key() || key == to->key() || member.is_null()) continue;
      if (key == "id" || key == "directed") {
        (key == "id" ? links.id : links.directed).add(row, member.text(), member.line());
      } else if (key == "srlg" && member.is_list()) {
        for (const Value& group : member.items())
          links.risk_groups.add(row, group.text(), group.line());
      } else if (member.is_map() && (key == "properties" || key == "attributes" || key == "data")) {
        for (const Value& inner : member.members())
          add_member(table_.nested_column(key, inner.key()), row, inner);
      } else {
        add_member(links.attributes, row, member);
      }
    }
  }

  /// D3 and old NetworkX give the ends of links as places in the list of nodes, counted from 0.
  bool ends_are_places() const {
    if (has_our_keys_ || table_.nodes.rows == 0) return false;
    NameTable ids;
    if (has_ids_) {
      for (const Cell& id : table_.nodes.id.cells) ids.insert(id.text);
    }
    const auto is_place = [&](const Cell& end) {
      const auto number = to_number(end.text);
      return number && *number >= 0 && *number < table_.nodes.rows &&
             std::trunc(*number) == *number && !ids.find(end.text);
    };
    const LinkRows& links = table_.links;
    return links.rows > 0 && std::ranges::all_of(links.from.cells, is_place) &&
           std::ranges::all_of(links.to.cells, is_place);
  }

  void look_up_places() {
    std::vector<Cell>& ids = table_.nodes.id.cells;
    // Their names are then only labels, which may repeat.
    for (const std::uint32_t row : named_rows_) ids[row].text = table_.keep(std::to_string(row));
    for (Column* ends : {&table_.links.from, &table_.links.to}) {
      for (Cell& end : ends->cells)
        end.text = ids[static_cast<std::size_t>(to_number(end.text).value_or(0))].text;
    }
    table_.notes.emplace_back("The ends of links are read as places in the list of nodes, from 0.");
  }

  /// `pos` does not say what it measures. TopoHub, whose links have a `dist`, means degrees.
  void adopt_positions() {
    if (x_.empty()) return;
    const auto within = [](const Column& column, double most) {
      return std::ranges::all_of(column.cells, [most](const Cell& cell) {
        return std::abs(to_number(cell.text).value_or(0)) <= most;
      });
    };
    const bool geographic =
        !table_.links.attributes.matching({"dist"}).empty() && within(x_, 180) && within(y_, 90);
    Column& x = table_.nodes.attributes[geographic ? "longitude" : "x"];
    Column& y = table_.nodes.attributes[geographic ? "latitude" : "y"];
    if (!x.empty() || !y.empty()) return;
    x.cells = std::move(x_.cells);
    y.cells = std::move(y_.cells);
    table_.notes.push_back(fmt::format("A node's 'pos' is read as its {} and {}.", x.name, y.name));
  }

  Value root_;
  NetworkTable& table_;
  Column x_;
  Column y_;
  std::vector<std::uint32_t> named_rows_;  // those whose name stands in for an id
  bool has_ids_ = false;
  bool has_our_keys_ = false;
};

}  // namespace

void read_node_link(const Value& root, NetworkTable& table) { NodeLinkReader(root, table).read(); }

}  // namespace menger
