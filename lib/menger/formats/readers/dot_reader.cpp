// The statements of Graphviz's DOT language. Its own parser, cgraph, tells no line for a node or an
// edge, keeps its state in globals, and cannot be stopped while it multiplies out `{..} -- {..}`.

#include <fmt/core.h>

#include <algorithm>
#include <list>
#include <map>
#include <tuple>

#include "menger/formats/readers/dot_attributes.hpp"
#include "menger/formats/readers/readers.hpp"
#include "menger/formats/syntax/dot_tokens.hpp"
#include "menger/graph/name_table.hpp"

namespace menger {
namespace {

struct Setting {
  std::string_view value;
  std::uint32_t line;
};
using Settings = std::map<std::string_view, Setting>;
using Members = std::vector<NodeIndex>;

/// The graph, or a subgraph. One that has a name may be opened again, and goes on where it was.
struct Scope {
  const Scope* parent = nullptr;
  Settings node_defaults;
  Settings edge_defaults;
  Members members;
  std::map<std::string_view, Scope*> named;
};

class DotReader {
 public:
  explicit DotReader(const TextFile& file)
      : tokens_(file), table_{file.name}, file_bytes_(file.text.size()) {}

  NetworkTable run() && {
    strict_ = accept_keyword("strict");
    directed_ = accept_keyword("digraph");
    if (!directed_ && !accept_keyword("graph")) tokens_.fail_expecting("'graph' or 'digraph'");
    if (tokens_.peek().is_text()) take_text();
    Scope graph;
    read_body(graph);
    tokens_.accept(";");
    if (tokens_.peek().kind != DotToken::Kind::end)
      tokens_.fail_expecting("nothing after the graph, as a file holds one");

    if (directed_) table_.links.directed.fallback.text = "true";
    settle_dot_attributes(table_, file_bytes_);
    if (repeated_edges_ > 0) {
      table_.notes.push_back(fmt::format(
          "Edges that repeat an earlier one, by 'strict' or by their key: {}.", repeated_edges_));
    }
    return std::move(table_);
  }

 private:
  void read_body(Scope& scope) {
    if (++depth_ > max_nesting) fail(fmt::format("nested more than {} deep", max_nesting));
    if (!tokens_.accept("{")) tokens_.fail_expecting("'{'");
    while (!tokens_.accept("}")) {
      if (!tokens_.accept(";")) read_statement(scope);
    }
    --depth_;
  }

  void read_statement(Scope& scope) {
    Settings unused;
    if (accept_keyword("node")) return read_defaults(scope.node_defaults);
    if (accept_keyword("edge")) return read_defaults(scope.edge_defaults);
    if (accept_keyword("graph")) return read_defaults(unused);
    if (at_subgraph()) return read_chain(scope, read_subgraph(scope), false);
    if (!tokens_.peek().is_text()) tokens_.fail_expecting("a node, an attribute or '}'");
    const Setting first = take_text();
    if (!tokens_.accept("=")) return read_chain(scope, read_nodes(scope, first), true);
    take_text();
  }

  /// `a -- b -- c [..]`, or only `a [..]`.
  void read_chain(Scope& scope, Members first, bool lists_nodes) {
    std::vector<Members> ends{std::move(first)};
    std::vector<std::uint32_t> lines;
    while (tokens_.peek().is_mark("--") || tokens_.peek().is_mark("->")) {
      lines.push_back(tokens_.peek().line);
      if (!tokens_.accept(directed_ ? "->" : "--"))
        tokens_.fail_expecting(directed_ ? "'->' in a digraph" : "'--' in a graph");
      ends.push_back(at_subgraph() ? read_subgraph(scope) : read_nodes(scope, take_text()));
    }
    Settings settings;
    read_settings(settings);
    if (lines.empty() && lists_nodes) {
      for (const NodeIndex node : ends.front()) assign(table_.nodes.attributes, node, settings);
    }
    for (std::size_t hop = 0; hop < lines.size(); ++hop) {
      const std::size_t edges = ends[hop].size() * ends[hop + 1].size();
      if (edges > 1) spend(edges * edge_weight);
      for (const NodeIndex from : ends[hop]) {
        for (const NodeIndex to : ends[hop + 1]) add_edge(scope, from, to, settings, lines[hop]);
      }
    }
  }

  bool at_subgraph() const {
    return tokens_.peek().is_mark("{") || tokens_.peek().is_keyword("subgraph");
  }

  Members read_subgraph(Scope& parent) {
    Scope unnamed{&parent};
    Scope* scope = &unnamed;
    if (accept_keyword("subgraph") && tokens_.peek().is_text()) {
      Scope*& known = parent.named[take_text().value];
      if (known == nullptr) known = &named_scopes_.emplace_back(Scope{&parent});
      scope = known;
    }
    read_body(*scope);
    Members& members = scope->members;
    spend(members.size());
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    if (parent.parent != nullptr)
      parent.members.insert(parent.members.end(), members.begin(), members.end());
    return members;
  }

  /// `a:port:compass, b`. A port is a place on a node, so it makes no node of its own.
  Members read_nodes(Scope& scope, Setting name) {
    for (Members nodes;; name = take_text()) {
      nodes.push_back(add_node(scope, name));
      while (tokens_.accept(":")) take_text();
      if (!tokens_.accept(",")) return nodes;
    }
  }

  NodeIndex add_node(Scope& scope, const Setting& name) {
    const std::string_view id = trim(name.value);
    if (id.empty()) throw error_at(table_.file, name.line, "a node's name is empty");
    const auto [node, is_new] = nodes_.insert(id);
    if (is_new) {
      table_.nodes.id.add(table_.nodes.rows++, id, name.line);
      assign_defaults(table_.nodes.attributes, node, scope, &Scope::node_defaults);
    }
    if (scope.parent != nullptr) scope.members.push_back(node);
    return node;
  }

  void add_edge(const Scope& scope, NodeIndex from, NodeIndex to, const Settings& settings,
                std::uint32_t line) {
    LinkRows& links = table_.links;
    const std::uint32_t row = row_of_edge(from, to, settings);
    if (row == links.rows) {
      links.from.add(row, table_.nodes.id[from].text, line);
      links.to.add(row, table_.nodes.id[to].text, line);
      assign_defaults(links.attributes, links.rows++, scope, &Scope::edge_defaults);
    } else {
      ++repeated_edges_;
    }
    assign(links.attributes, row, settings);
  }

  /// An edge is an earlier one again if the graph is strict, or if both have the same key.
  std::uint32_t row_of_edge(NodeIndex from, NodeIndex to, const Settings& settings) {
    const auto key = settings.find("key");
    if (!strict_ && key == settings.end()) return table_.links.rows;
    if (!directed_ && from > to) std::swap(from, to);
    const std::string_view name = strict_ ? std::string_view() : key->second.value;
    return known_edges_.try_emplace({from, to, name}, table_.links.rows).first->second;
  }

  void assign_defaults(Attributes& attributes, std::uint32_t row, const Scope& scope,
                       Settings Scope::*defaults) {
    if (scope.parent != nullptr) assign_defaults(attributes, row, *scope.parent, defaults);
    assign(attributes, row, scope.*defaults);
  }

  /// Even an empty value is kept for now, because it cancels a default.
  void assign(Attributes& attributes, std::uint32_t row, const Settings& settings) {
    spend(settings.size());
    for (const auto& [name, setting] : settings)
      attributes[name].cells.push_back({trim(setting.value), row, setting.line});
  }

  void read_defaults(Settings& defaults) {
    if (!tokens_.peek().is_mark("["))
      tokens_.fail_expecting("'['; put a node called node, edge or graph in quotes");
    read_settings(defaults);
  }

  void read_settings(Settings& settings) {
    while (tokens_.accept("[")) {
      while (!tokens_.accept("]")) {
        const std::string_view name = take_text().value;
        if (!tokens_.accept("=")) tokens_.fail_expecting("'='; put a value with a comma in quotes");
        settings[name] = name == "label" ? take_label() : take_text();
        if (!tokens_.accept(",")) tokens_.accept(";");
      }
    }
  }

  /// An HTML label is a drawing, not a name.
  Setting take_label() {
    if (tokens_.peek().kind == DotToken::Kind::html) return {{}, tokens_.take().line};
    return take_escaped();
  }

  Setting take_text() {
    Setting text = take_escaped();
    if (text.value.find('\\') != std::string_view::npos)
      text.value = table_.keep(unescape_dot(text.value));
    return text;
  }

  Setting take_escaped() {
    if (!tokens_.peek().is_text()) tokens_.fail_expecting("a name or a value");
    const DotToken first = tokens_.take();
    if (!tokens_.peek().is_mark("+")) return {first.text, first.line};
    std::string joined(first.text);
    while (tokens_.accept("+")) {
      if (tokens_.peek().kind != DotToken::Kind::quoted) tokens_.fail_expecting("a quoted string");
      joined += tokens_.take().text;
    }
    return {table_.keep(std::move(joined)), first.line};
  }

  bool accept_keyword(std::string_view keyword) {
    if (!tokens_.peek().is_keyword(keyword)) return false;
    tokens_.take();
    return true;
  }

  /// Defaults and subgraphs let a short file say a great deal.
  void spend(std::size_t values) {
    spent_ += values;
    if (spent_ <= max_expansion + file_bytes_) return;
    fail(fmt::format("subgraphs and defaults expand to more than {} values", max_expansion));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw error_at(table_.file, tokens_.peek().line, cause);
  }

  /// An edge is two values, its ends.
  static constexpr std::size_t edge_weight = 2;

  DotTokens tokens_;
  NetworkTable table_;
  std::size_t file_bytes_;
  bool strict_ = false;
  bool directed_ = false;
  NameTable nodes_;
  std::list<Scope> named_scopes_;
  std::map<std::tuple<NodeIndex, NodeIndex, std::string_view>, std::uint32_t> known_edges_;
  std::size_t depth_ = 0;
  std::size_t spent_ = 0;
  std::uint32_t repeated_edges_ = 0;
};

}  // namespace

bool looks_like_dot(const TextFile& file) {
  try {
    DotTokens tokens(file);
    if (tokens.peek().is_keyword("strict")) tokens.take();
    if (!tokens.peek().is_keyword("graph") && !tokens.peek().is_keyword("digraph")) return false;
    tokens.take();
    if (tokens.peek().is_text()) tokens.take();
    return tokens.peek().is_mark("{");
  } catch (const Error&) {
    return false;
  }
}

NetworkTable read_dot_table(const TextFile& file) { return DotReader(file).run(); }

}  // namespace menger
