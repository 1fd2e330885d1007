// GraphML, after Brandes, Eiglsperger and Lerner, "GraphML Primer". pugixml parses the text in
// place; it expands no declared entities and opens no other file.

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <pugixml.hpp>
#include <unordered_map>

#include "menger/formats/readers.hpp"
#include "menger/graph/name_table.hpp"

namespace menger {
namespace {

std::string_view local_name(pugi::xml_node element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

/// Where each line ends, noted before parsing overwrites the text.
std::vector<std::uint32_t> find_line_ends(std::string_view text) {
  std::vector<std::uint32_t> ends;
  for (auto at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1)) {
    ends.push_back(static_cast<std::uint32_t>(at));
  }
  return ends;
}

/// The attributes of nodes or of links, by the ids of the keys that declare them.
struct Keys {
  Attributes& attributes;
  std::unordered_map<std::string_view, Column*> columns;
};

class GraphmlReader {
 public:
  GraphmlReader(TextFile& file, NetworkTable& table)
      : file_(file), table_(table), line_ends_(find_line_ends(file.text)) {}

  void read() {
    pugi::xml_document document;
    const auto parsed = document.load_buffer_inplace(file_.text.data(), file_.text.size(),
                                                     pugi::parse_default | pugi::parse_declaration,
                                                     pugi::encoding_utf8);
    if (!parsed) {
      throw error_at(file_.name, line_of(parsed.offset),
                     "not valid XML: " + lower_case(parsed.description()));
    }
    check_encoding(document.child("xml").attribute("encoding").value());
    for (const pugi::xml_node root : document.children()) {
      if (root.type() == pugi::node_element) read_root(root);
    }
    for (; !graphs_.empty(); graphs_.pop_front()) read_graph(graphs_.front());
    drop_repeated_link_ids();
  }

 private:
  std::uint32_t line_of(std::ptrdiff_t offset) const {
    const auto end = std::ranges::lower_bound(line_ends_, static_cast<std::uint32_t>(offset));
    return static_cast<std::uint32_t>(end - line_ends_.begin()) + 1;
  }
  std::uint32_t line_of(pugi::xml_node element) const { return line_of(element.offset_debug()); }

  [[noreturn]] void fail(pugi::xml_node element, std::string_view cause) const {
    throw error_at(file_.name, line_of(element), cause);
  }

  std::string_view required(pugi::xml_node element, const char* attribute) const {
    const std::string_view value = trim(element.attribute(attribute).value());
    if (value.empty()) fail(element, fmt::format("<{}> has no {}", element.name(), attribute));
    return value;
  }

  void check_encoding(std::string_view declared) const {
    if (file_.encoding != Encoding::windows1252) return;
    const std::string plain = plain_heading(declared);
    for (const auto* known : {"", "utf8", "iso88591", "latin1", "windows1252", "cp1252"}) {
      if (plain == known) return;
    }
    throw error_at(file_.name, 1, fmt::format("is in {}; save it as UTF-8", excerpt(declared)));
  }

  /// Comments and CDATA sections split an element's text into pieces.
  std::string_view text_of(pugi::xml_node element) {
    if (element.first_child() == element.last_child()) return trim(element.child_value());
    std::string text;
    for (const pugi::xml_node piece : element.children()) text += piece.value();
    return trim(text).empty() ? std::string_view{} : trim(table_.keep(std::move(text)));
  }

  void read_root(pugi::xml_node root) {
    if (local_name(root) != "graphml") {
      fail(root, fmt::format("expected <graphml>, found <{}>", excerpt(root.name())));
    }
    for (const pugi::xml_node child : root.children()) {
      if (local_name(child) == "key") read_key(child);
      if (local_name(child) != "graph") continue;
      if (!graphs_.empty()) fail(child, "a second graph starts here; a file holds one");
      graphs_.push_back(child);
    }
  }

  void read_key(pugi::xml_node key) {
    const std::string_view id = required(key, "id");
    const std::string_view domain = key.attribute("for").as_string("all");
    std::string_view name = trim(key.attribute("attr.name").value());
    if (name.empty()) name = id;
    for (Keys* keys : {&node_keys_, &link_keys_}) {
      if (domain != "all" && domain != (keys == &node_keys_ ? "node" : "edge")) continue;
      // NetworkX declares a name once for each type of value, so keys may share a column.
      Column& column = keys->attributes[name];
      if (!keys->columns.emplace(id, &column).second) {
        fail(key, fmt::format("key '{}' is declared twice", excerpt(id)));
      }
      for (const pugi::xml_node child : key.children()) {
        if (local_name(child) == "default") column.fallback = {text_of(child), 0, line_of(child)};
      }
    }
  }

  void read_graph(pugi::xml_node graph) {
    const std::string edges = lower_case(graph.attribute("edgedefault").as_string("undirected"));
    if (edges != "directed" && edges != "undirected") {
      fail(graph, fmt::format("edgedefault is '{}', not directed or undirected", excerpt(edges)));
    }
    for (const pugi::xml_node child : graph.children()) {
      const std::string_view name = local_name(child);
      if (name == "node") {
        read_node(child);
      } else if (name == "edge") {
        read_edge(child, edges == "directed");
      } else if (!name.empty() && name != "data" && name != "desc") {
        fail(child, fmt::format("a graph is read from <node> and <edge>, not <{}>", excerpt(name)));
      }
    }
  }

  void read_node(pugi::xml_node node) {
    const std::uint32_t row = table_.nodes.rows++;
    table_.nodes.id.add(row, required(node, "id"), line_of(node));
    read_content(node, row, node_keys_);
    read_drawn_label(node, row);
  }

  /// yEd keeps a node's label inside its drawing: data, shape, NodeLabel.
  void read_drawn_label(pugi::xml_node node, std::uint32_t row) {
    for (const pugi::xml_node data : node.children()) {
      const pugi::xml_node drawn = data.first_child().child("y:NodeLabel");
      if (!drawn) continue;
      Column& labels = table_.nodes.attributes["label"];
      if (labels.items(row).empty()) labels.add(row, text_of(drawn), line_of(drawn));
    }
  }

  void read_edge(pugi::xml_node edge, bool directed) {
    LinkTable& links = table_.links;
    const std::uint32_t row = links.rows++;
    const std::uint32_t line = line_of(edge);
    links.from.add(row, required(edge, "source"), line);
    links.to.add(row, required(edge, "target"), line);
    links.id.add(row, trim(edge.attribute("id").value()), line);
    links.directed.add(row, edge.attribute("directed").as_string(directed ? "true" : ""), line);
    read_content(edge, row, link_keys_);
  }

  void read_content(pugi::xml_node element, std::uint32_t row, Keys& keys) {
    for (const pugi::xml_node child : element.children()) {
      if (local_name(child) == "graph") graphs_.push_back(child);
      if (local_name(child) != "data") continue;
      const std::string_view key = required(child, "key");
      Column*& column = keys.columns[key];
      // Gephi uses keys such as "label" and "weight" without declaring them.
      if (column == nullptr) column = &keys.attributes[key];
      const std::string_view text = text_of(child);
      if (column->cells.empty() || column->cells.back().row != row) {
        column->add(row, text, line_of(child));
      } else if (column->cells.back().text != text) {
        fail(child, fmt::format("'{}' is given twice", excerpt(column->name)));
      }
    }
  }

  /// NetworkX numbers the edges between each pair of nodes from 0.
  void drop_repeated_link_ids() {
    NameTable seen;
    auto& ids = table_.links.id.cells;
    if (std::ranges::all_of(ids, [&](const Cell& id) { return seen.insert(id.text).second; }))
      return;
    ids.clear();
    table_.notes.emplace_back("Edge ids repeat, so links are named after their ends.");
  }

  TextFile& file_;
  NetworkTable& table_;
  std::vector<std::uint32_t> line_ends_;
  Keys node_keys_{table_.nodes.attributes};
  Keys link_keys_{table_.links.attributes};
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
