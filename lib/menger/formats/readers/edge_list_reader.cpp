// One link a line, as "a b" or "a b weight": the form of Rocketfuel, SNAP and NetworkX.

#include <fmt/core.h>

#include <algorithm>

#include "menger/formats/interpretation/warnings.hpp"
#include "menger/formats/readers/readers.hpp"
#include "menger/formats/text/csv_rows.hpp"
#include "menger/formats/text/word_lines.hpp"

namespace menger {
namespace {

using Words = std::vector<std::string_view>;

bool is_comment(std::string_view text) { return text.starts_with('#') || text.starts_with('%'); }
bool is_number(std::string_view word) { return to_number(word).has_value(); }

bool is_header(const Words& words) {
  return words.size() >= 2 && is_from_heading(words[0]) && is_to_heading(words[1]) &&
         std::ranges::none_of(words, is_number);
}

bool opens_quote(std::string_view word) { return word.starts_with('"'); }

/// As R writes them: "New York" "Boston" 2. A quote that is not closed before a space stays.
void split_quoted(std::string_view line, Words& fields) {
  fields.clear();
  while (!line.empty() && !line.starts_with("# ") && fields.size() <= max_words_in_line) {
    const std::size_t close = opens_quote(line) ? line.find('"', 1) : std::string_view::npos;
    const bool quoted = close != std::string_view::npos &&
                        !trim(line.substr(1, close - 1)).empty() &&
                        trim(line.substr(close + 1, 1)).empty();
    const std::size_t end = quoted ? close + 1 : std::min(line.find_first_of(" \t"), line.size());
    fields.push_back(trim(quoted ? line.substr(1, close - 1) : line.substr(0, end)));
    line = trim(line.substr(end));
  }
}

/// The line of a header that has a title above it, or 0. A line such as "source target" is a link
/// if its words are nodes of other links.
std::uint32_t find_header_under_title(const TextFile& file) {
  constexpr int max_lines_of_title = 10;
  WordLines lines(file);
  int above = 0;
  while (above <= max_lines_of_title && lines.next() && !is_header(lines.words())) {
    if (!is_comment(lines.text())) ++above;
  }
  if (above == 0 || !is_header(lines.words()) || is_comment(lines.text())) return 0;
  const Words ends(lines.words().begin(), lines.words().begin() + 2);
  for (WordLines other(file); other.next();) {
    const Words& words = other.words();
    if (other.line() != lines.line() && words.size() == lines.words().size() &&
        std::ranges::find_first_of(words, ends) != words.end())
      return 0;
  }
  return lines.line();
}

/// The lines that hold links, and what the lines above them say.
class EdgeLines {
 public:
  /// Starts at the first link.
  explicit EdgeLines(const TextFile& file) : lines_(file) {
    const std::uint32_t header = find_header_under_title(file);
    while (lines_.next() && (is_comment(lines_.text()) || lines_.line() < header)) read_comment();
    split();
    if (!is_header(fields_)) return;
    headings_ = fields_;
    next();
  }

  void next() {
    while (lines_.next() && is_comment(lines_.text())) continue;
    split();
  }
  /// Empty at the end of the file.
  const Words& fields() const { return fields_; }
  const Words& headings() const { return headings_; }
  /// What follows the two ends in NetworkX's default form, as in {'weight': 3}.
  std::string_view dictionary() const { return dictionary_; }
  /// Whether an arrow leads from the first node to the second.
  bool one_way() const { return one_way_; }
  bool says_directed() const { return says_directed_; }
  const WordLines& place() const { return lines_; }

 private:
  void read_comment() {
    const std::string_view comment = trim(lines_.text().substr(1));
    says_directed_ |= comment.starts_with("Directed graph");
    split_words(comment, " \t", fields_);
    if (is_header(fields_)) headings_ = fields_;
  }

  /// Between tabs a name may have spaces.
  void split() {
    fields_ = lines_.words();
    const std::string_view text = fields_.empty() ? "" : lines_.text();
    dictionary_ = {};
    one_way_ = false;
    if (fields_.size() > 2 && fields_[2].starts_with('{') && text.ends_with('}')) {
      dictionary_ = text.substr(fields_[2].data() - text.data());
      return fields_.resize(2);
    }
    if (std::ranges::any_of(fields_, opens_quote)) {
      split_quoted(text, fields_);
      return take_arrow();
    }
    const std::string_view before_remark = trim(text.substr(0, text.find(" # ")));
    if (before_remark.find('\t') != std::string_view::npos &&
        !std::ranges::all_of(fields_, is_number)) {
      split_words(before_remark, "\t", fields_);
    }
    fields_.erase(std::ranges::find(fields_, "#"), fields_.end());
    take_arrow();
  }

  /// As in "a -> b;" and "a - b: 5".
  void take_arrow() {
    static constexpr auto arrows = std::to_array<std::string_view>({"->", "<->", "--", "-"});
    if (fields_.size() < 3 || std::ranges::find(arrows, fields_[1]) == arrows.end()) return;
    one_way_ = fields_[1] == "->";
    fields_.erase(fields_.begin() + 1);
    if (fields_[1].size() > 1 &&
        std::string_view(",;:").find(fields_[1].back()) != std::string_view::npos)
      fields_[1].remove_suffix(1);
  }

  WordLines lines_;
  Words fields_;
  Words headings_;
  std::string_view dictionary_;
  bool says_directed_ = false;
  bool one_way_ = false;
};

std::vector<Column*> choose_columns(const EdgeLines& lines, LinkRows& links) {
  std::vector<Column*> columns{&links.from, &links.to};
  const Words& headings = lines.headings();
  const std::size_t count = lines.fields().size();
  if (headings.size() == count) {
    for (std::size_t i = 2; i < count; ++i) {
      const std::size_t known = links.attributes.columns().size();
      Column& column = links.attributes[headings[i]];
      if (links.attributes.columns().size() == known)
        lines.place().fail(fmt::format("two columns are named '{}'", excerpt(headings[i])));
      const std::string plain = plain_heading(headings[i]);
      columns.push_back(plain == "directed" || plain == "oneway" ? &links.directed : &column);
    }
  } else if (count == 3) {
    columns.push_back(&links.attributes["weight"]);
  } else if (count != 2) {
    lines.place().fail(
        "expected 'from to' or 'from to weight'; name any other columns in a line above, such as "
        "'# from to weight capacity'");
  }
  return columns;
}

/// NumPy prints a number as np.float64(2.5).
std::string_view without_numpy_type(std::string_view value) {
  if (!value.starts_with("np.") || !value.ends_with(')')) return value;
  value.remove_suffix(1);
  return value.substr(value.find('(') + 1);
}

/// A Python dictionary of plain values is also YAML.
void read_dictionary(const EdgeLines& lines, NetworkTable& table) {
  if (lines.dictionary().empty() || lines.dictionary() == "{}") return;
  const std::uint32_t line = lines.place().line();
  std::shared_ptr<const Document> document;
  try {
    document = std::make_shared<const Document>(parse_yaml({"", std::string(lines.dictionary())}));
  } catch (const Error&) {
    lines.place().fail("expected a dictionary of plain values, such as {'weight': 3}");
  }
  table.storage.push_back(document);
  if (!document->root().is_map()) lines.place().fail("text follows the dictionary");
  for (const Value& member : document->root().members()) {
    Column& column = table.links.attributes[member.key()];
    if (member.is_scalar()) {
      column.add(table.links.rows, without_numpy_type(member.text()), line);
    } else {
      add_member(column, table.links.rows, member);
      if (column.ends_with(table.links.rows)) column.cells.back().line = line;
    }
  }
}

}  // namespace

bool looks_like_edge_list(const TextFile& file) {
  const EdgeLines lines(file);
  const Words& fields = lines.fields();
  if (fields.size() < 2) return false;
  if (fields.size() == lines.headings().size() || !lines.dictionary().empty()) return true;
  // "a, b, 1" and "New York,Boston" are CSV without a header, and "key: value" is YAML.
  constexpr std::string_view marks = ",;|:";
  if (marks.find(fields[0].back()) != std::string_view::npos) return false;
  if (fields.size() == 2) return lines.place().text().find_first_of(",;|") == std::string::npos;
  return is_number(fields[2]) || !find_delimiter(file.text);
}

NetworkTable read_edge_list_table(TextFile& file) {
  unify_spaces(file.text);
  NetworkTable table{file.name};
  table.minus_one_closes = true;
  table.number_style = NumberStyle::point_likely;
  EdgeLines lines(file);
  table.directions = lines.says_directed() ? Directions::maybe_one_way : Directions::unstated;
  if (lines.fields().empty()) return table;

  const std::vector<Column*> columns = choose_columns(lines, table.links);
  const std::size_t most_rows = std::min<std::size_t>(line_at(file.text, file.text.size()),
                                                      file.text.size() / (2 * columns.size()) + 1);
  for (Column* column : columns) column->cells.reserve(most_rows);
  const std::uint32_t first_line = lines.place().line();
  for (; !lines.fields().empty(); lines.next(), ++table.links.rows) {
    const Words& fields = lines.fields();
    if (fields.size() != columns.size()) {
      lines.place().fail(fmt::format("expected {} fields as on line {}, found {}", columns.size(),
                                     first_line, fields.size()));
    }
    for (std::size_t i = 0; i < fields.size(); ++i)
      columns[i]->add(table.links.rows, fields[i], lines.place().line());
    if (lines.one_way())
      table.links.directed.add_if_absent(table.links.rows, "true", lines.place().line());
    read_dictionary(lines, table);
  }
  if (lines.headings().size() != columns.size()) warn_of_first_link(table);
  return table;
}

}  // namespace menger
