// GML, after Himsolt, "GML: A portable Graph File Format": keys, each followed by a word, a quoted
// string or a list in brackets. Edges between the same nodes are parallel links, whether or not the
// file calls itself a multigraph.

#include <fmt/core.h>

#include <algorithm>

#include "menger/formats/readers/readers.hpp"
#include "menger/formats/text/markup.hpp"

namespace menger {
namespace {

constexpr int max_keys_above_graph = 20;

struct GmlEntry {
  std::string_view key;
  std::string_view text;  ///< Empty for a list, whose entries come next.
  std::uint32_t line = 0;
  bool is_list = false;
};

// A std::string ends in a NUL, and decoded text has no other, so scanning needs no other bound.
class GmlEntries {
 public:
  explicit GmlEntries(const TextFile& file) : file_(file), at_(file.text.c_str()) {}

  /// The next entry of the list that is open; nothing at its end, or at the end of the file.
  std::optional<GmlEntry> next() {
    stop_.step();
    skip_space();
    if (*at_ == '\0' || *at_ == ']') return close(), std::nullopt;
    GmlEntry entry{.key = word(), .line = line_};
    if (!is_key(entry.key)) {
      fail(line_, fmt::format("expected a key, found '{}'; put text with spaces in quotes",
                              entry.key.empty() ? std::string(1, *at_) : excerpt(entry.key)));
    }
    skip_space();
    if (*at_ == '\0' || *at_ == ']')
      fail(entry.line, fmt::format("'{}' has no value", excerpt(entry.key)));
    entry.is_list = *at_ == '[';
    if (entry.is_list) {
      open();
    } else {
      entry.text = *at_ == '"' ? quoted() : word();
    }
    return entry;
  }

  /// Passes over the rest of the list that is open.
  void skip_list() {
    for (const std::size_t depth = open_lines_.size(); open_lines_.size() >= depth;) next();
  }

  [[noreturn]] void fail(std::uint32_t line, std::string_view cause) const {
    throw error_at(file_.name, line, cause);
  }

 private:
  static bool is_key(std::string_view word) {
    return !word.empty() && static_cast<unsigned char>(word.front()) >= 'A';
  }
  bool at_no_break_space() const {
    return at_[0] == no_break_space[0] && at_[1] == no_break_space[1];
  }
  bool at_blank() const {
    return *at_ == ' ' || *at_ == '\n' || *at_ == '\t' || at_no_break_space();
  }

  void skip_space() {
    for (bool in_comment = false; *at_ != '\0'; ++at_) {
      if (*at_ == '\n') ++line_;
      in_comment = *at_ != '\n' && (in_comment || *at_ == '#');
      if (!in_comment && !at_blank()) return;
      if (at_no_break_space()) ++at_;
    }
  }

  std::string_view word() {
    const char* start = at_;
    while (*at_ != '\0' && !at_blank() && *at_ != '[' && *at_ != ']' && *at_ != '"') ++at_;
    return {start, at_};
  }

  std::string_view quoted() {
    const std::uint32_t first_line = line_;
    const char* start = ++at_;
    for (; *at_ != '"'; ++at_) {
      if (*at_ == '\0') fail(first_line, "a quote opens here and never closes");
      if (*at_ == '\n') ++line_;
    }
    return trim({start, at_++});
  }

  void open() {
    if (open_lines_.size() == max_nesting)
      fail(line_, fmt::format("lists are nested more than {} deep", max_nesting));
    open_lines_.push_back(line_);
    ++at_;
  }

  void close() {
    if (*at_ == '\0') {
      if (!open_lines_.empty()) fail(open_lines_.back(), "a '[' opens here and never closes");
      return;
    }
    if (open_lines_.empty()) fail(line_, "this ']' closes nothing");
    open_lines_.pop_back();
    ++at_;
  }

  const TextFile& file_;
  PacedStop stop_{file_.stop};
  const char* at_;
  std::uint32_t line_ = 1;
  std::vector<std::uint32_t> open_lines_;
};

class GmlReader {
 public:
  explicit GmlReader(const TextFile& file) : entries_(file), table_{file.name} {}

  NetworkTable run() && {
    bool has_graph = false;
    while (const auto entry = entries_.next()) {
      is_drawn_ |= entry->key == "Creator" && entry->text == "yFiles";
      if (!entry->is_list) continue;
      if (entry->key != "graph") {
        entries_.skip_list();
        continue;
      }
      if (has_graph) entries_.fail(entry->line, "a second graph starts here; a file holds one");
      has_graph = true;
      read_graph();
    }
    if (table_.nodes.rows == 0) entries_.fail(0, "has no 'graph [' with a 'node [' in it");
    table_.drop_repeated_link_ids();
    return std::move(table_);
  }

 private:
  void read_graph() {
    while (const auto entry = entries_.next()) {
      if (!entry->is_list) {
        if (entry->key == "directed")
          table_.links.directed.fallback = {entry->text, 0, entry->line};
      } else if (entry->key == "node") {
        read_node(*entry);
      } else if (entry->key == "edge") {
        read_edge(*entry);
      } else {
        entries_.skip_list();
      }
    }
  }

  void read_node(const GmlEntry& node) {
    NodeRows& nodes = table_.nodes;
    const std::uint32_t row = nodes.rows++;
    while (const auto entry = entries_.next()) {
      if (entry->is_list && entry->key == "graphics") {
        read_graphics(row);
      } else if (entry->key == "id" || entry->key == "label") {
        add_once(entry->key == "id" ? nodes.id : nodes.attributes["label"], row, *entry);
      } else {
        add_attribute(nodes.attributes, row, *entry);
      }
    }
    if (nodes.id.cells.size() != nodes.rows) entries_.fail(node.line, "this node has no id");
  }

  /// Drawing programs keep a node's place here.
  void read_graphics(std::uint32_t row) {
    while (const auto entry = entries_.next()) {
      if (entry->is_list) {
        entries_.skip_list();
      } else if (entry->key == "x" || entry->key == "y") {
        const bool downwards = is_drawn_ && entry->key == "y";
        table_.nodes.attributes[entry->key].add_if_absent(
            row, downwards ? negated(entry->text) : entry->text, entry->line);
      }
    }
  }

  std::string_view negated(std::string_view text) {
    const auto number = to_number(text);
    return number ? table_.keep(fmt::format("{}", -*number)) : text;
  }

  void read_arrows(std::uint32_t row) {
    bool at_source = false;
    bool at_target = false;
    while (const auto entry = entries_.next()) {
      if (entry->is_list) entries_.skip_list();
      at_source |= entry->key == "sourceArrow";
      at_target |= entry->key == "targetArrow";
    }
    if (at_source || !at_target) table_.drawn_without_one_arrow.push_back(row);
  }

  void read_edge(const GmlEntry& edge) {
    LinkRows& links = table_.links;
    const std::uint32_t row = links.rows++;
    while (const auto entry = entries_.next()) {
      if (entry->key == "source" || entry->key == "target") {
        add_once(entry->key == "source" ? links.from : links.to, row, *entry);
      } else if (entry->key == "id" || entry->key == "directed") {
        add_once(entry->key == "id" ? links.id : links.directed, row, *entry);
      } else if (entry->key == "srlg" && !entry->is_list) {
        add_risk_group(row, *entry);
      } else if (entry->key == "graphics" && entry->is_list && is_drawn_) {
        read_arrows(row);
      } else {
        add_attribute(links.attributes, row, *entry);
      }
    }
    if (!links.from.ends_with(row)) entries_.fail(edge.line, "this edge has no source");
    if (!links.to.ends_with(row)) entries_.fail(edge.line, "this edge has no target");
  }

  /// NetworkX repeats a key for each item of a list, and marks a list of one with this word.
  void add_risk_group(std::uint32_t row, const GmlEntry& entry) {
    if (entry.text == "_networkx_list_start") return;
    for (const std::string_view group : split_risk_groups(text_of(entry)))
      table_.links.risk_groups.add(row, group, entry.line);
  }

  void add_once(Column& column, std::uint32_t row, const GmlEntry& entry) {
    if (entry.is_list) entries_.fail(entry.line, fmt::format("'{}' is a list", entry.key));
    if (column.ends_with(row))
      entries_.fail(entry.line, fmt::format("'{}' is given twice", entry.key));
    column.add(row, text_of(entry), entry.line);
  }

  /// A list or a repeated key is no fault until its attribute is asked for.
  void add_attribute(Attributes& attributes, std::uint32_t row, const GmlEntry& entry) {
    if (entry.is_list) entries_.skip_list();
    Column& column = attributes[entry.key];
    if (!column.ends_with(row)) {
      column.add(row, entry.is_list ? several_values : text_of(entry), entry.line);
    } else if (column.cells.back().text != entry.text) {
      // NetworkX writes a list as a repeated key.
      Cell& cell = column.cells.back();
      if (cell.text != several_values) column.listed.push_back(cell);
      if (!entry.is_list) column.listed.push_back({text_of(entry), row, entry.line});
      cell.text = several_values;
    }
  }

  std::string_view text_of(const GmlEntry& entry) {
    if (entry.text.find('&') == std::string_view::npos) return entry.text;
    return trim(table_.keep(decode_entities(entry.text)));
  }

  GmlEntries entries_;
  NetworkTable table_;
  bool is_drawn_ = false;  // by yEd
};

}  // namespace

bool looks_like_gml(const TextFile& file) {
  GmlEntries entries(file);
  try {
    for (int keys = 0; keys < max_keys_above_graph; ++keys) {
      const auto entry = entries.next();
      if (!entry || entry->is_list) return entry && entry->key == "graph";
    }
  } catch (const Error&) {
    return false;
  }
  return false;
}

NetworkTable read_gml_table(const TextFile& file) { return GmlReader(file).run(); }

}  // namespace menger
