// GraphML, after Brandes, Eiglsperger and Lerner, "GraphML Primer".

#include <fmt/core.h>

#include <deque>
#include <unordered_map>

#include "menger/formats/readers/readers.hpp"
#include "menger/formats/readers/yed_drawing.hpp"
#include "menger/formats/syntax/xml_document.hpp"

namespace menger {
namespace {

/// Where more keys are declared, few have a value on every edge.
constexpr std::size_t max_columns_reserved = 4;

/// The attributes of nodes or of links, by the ids of the keys that declare them.
struct Keys {
  Attributes& attributes;
  std::unordered_map<std::string_view, Column*> columns;
};

class GraphmlReader {
 public:
  GraphmlReader(TextFile& file, NetworkTable& table) : xml_(file), table_(table) {}

  void read() {
    for (const pugi::xml_node root : xml_.tree().children()) {
      if (root.type() == pugi::node_element) read_root(root);
    }
    for (; !graphs_.empty(); graphs_.pop_front()) read_graph(graphs_.front());
    table_.drop_repeated_link_ids();
    table_.storage.push_back(xml_.storage());
  }

 private:
  void read_root(pugi::xml_node root) {
    if (local_name(root) != "graphml") {
      xml_.fail(root, fmt::format("expected <graphml>, found <{}>", excerpt(root.name())));
    }
    for (const pugi::xml_node child : root.children()) {
      if (local_name(child) == "key") read_key(child);
      if (local_name(child) != "graph") continue;
      if (!graphs_.empty()) xml_.fail(child, "a second graph starts here; a file holds one");
      graphs_.push_back(child);
    }
    if (graphs_.empty()) return;
    // Most children are edges, and room that stays unused is never touched.
    const auto children = graphs_.front().children();
    const std::size_t rows = std::distance(children.begin(), children.end());
    for (Column* column :
         {&table_.nodes.id, &table_.links.from, &table_.links.to, &table_.links.id})
      column->cells.reserve(rows);
    if (link_keys_.columns.size() > max_columns_reserved) return;
    for (const auto& [id, column] : link_keys_.columns) column->cells.reserve(rows);
  }

  void read_key(pugi::xml_node key) {
    const std::string_view id = xml_.required(key, "id");
    const std::string_view domain = key.attribute("for").as_string("all");
    std::string_view name = trim(key.attribute("attr.name").value());
    if (name.empty()) name = id;
    is_drawn_ |= !key.attribute("yfiles.type").empty();
    for (Keys* keys : {&node_keys_, &link_keys_}) {
      if (domain != "all" && domain != (keys == &node_keys_ ? "node" : "edge")) continue;
      // NetworkX declares a name once for each type of value, so keys may share a column.
      Column& column = keys->attributes[name];
      // Cytoscape repeats its keys.
      if (keys->columns.emplace(id, &column).first->second != &column) {
        xml_.fail(key, fmt::format("key '{}' is declared twice", excerpt(id)));
      }
      for (const pugi::xml_node child : key.children()) {
        if (local_name(child) == "default")
          column.fallback = {xml_.text_of(child), 0, xml_.line_of(child)};
      }
    }
  }

  void read_graph(pugi::xml_node graph) {
    const std::string edges = lower_case(graph.attribute("edgedefault").as_string("undirected"));
    if (edges != "directed" && edges != "undirected") {
      xml_.fail(graph,
                fmt::format("edgedefault is '{}', not directed or undirected", excerpt(edges)));
    }
    for (const pugi::xml_node child : graph.children()) {
      const std::string_view name = local_name(child);
      if (name == "node") {
        read_node(child);
      } else if (name == "edge") {
        read_edge(child, edges == "directed");
      } else if (!name.empty() && name != "data" && name != "desc") {
        xml_.fail(child,
                  fmt::format("a graph is read from <node> and <edge>, not <{}>", excerpt(name)));
      }
    }
  }

  void read_node(pugi::xml_node node) {
    const std::uint32_t row = table_.nodes.rows++;
    table_.nodes.id.add(row, xml_.required(node, "id"), xml_.line_of(node));
    read_content(node, row, node_keys_);
    if (is_drawn_) read_yed_node(xml_, node, row, table_);
  }

  void read_edge(pugi::xml_node edge, bool directed) {
    LinkRows& links = table_.links;
    const std::uint32_t row = links.rows++;
    const std::uint32_t line = xml_.line_of(edge);
    links.from.add(row, xml_.required(edge, "source"), line);
    links.to.add(row, xml_.required(edge, "target"), line);
    links.id.add(row, trim(edge.attribute("id").value()), line);
    links.directed.add(row, edge.attribute("directed").as_string(directed ? "true" : ""), line);
    read_content(edge, row, link_keys_);
    if (is_drawn_) read_yed_edge(xml_, edge, row, table_);
  }

  void read_content(pugi::xml_node element, std::uint32_t row, Keys& keys) {
    for (const pugi::xml_node child : element.children()) {
      if (local_name(child) == "graph") graphs_.push_back(child);
      if (local_name(child) != "data") continue;
      const std::string_view key = xml_.required(child, "key");
      Column*& column = keys.columns[key];
      // Gephi uses keys such as "label" and "weight" without declaring them.
      if (column == nullptr) column = &keys.attributes[key];
      const std::string_view text = xml_.text_of(child);
      if (!column->ends_with(row)) {
        column->add(row, text, xml_.line_of(child));
      } else if (column->cells.back().text != text) {
        xml_.fail(child, fmt::format("'{}' is given twice", excerpt(column->name)));
      }
    }
  }

  XmlDocument xml_;
  NetworkTable& table_;
  Keys node_keys_{table_.nodes.attributes};
  Keys link_keys_{table_.links.attributes};
  bool is_drawn_ = false;
  std::deque<pugi::xml_node> graphs_;  // nested ones queue up, so depth costs no stack
};

}  // namespace

NetworkTable read_graphml_table(TextFile& file) {
  NetworkTable table{file.name};
  GraphmlReader(file, table).read();
  if (table.nodes.rows == 0) throw error_at(file.name, 0, "declares no <node>");
  return table;
}

}  // namespace menger
