// The files of the DIMACS Implementation Challenges: "c" comments, one "p KIND NODES ARCS", and an
// "a FROM TO VALUE..." for each one-way arc. Nodes are numbered from 1.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "menger/formats/readers.hpp"
#include "menger/formats/word_lines.hpp"

namespace menger {
namespace {

/// Keeps a short file from declaring more nodes than memory holds.
constexpr std::uint64_t max_nodes_beyond_arc_ends = 1'000'000;

struct Problem {
  std::string_view kind;
  /// The attributes that follow an arc's ends.
  std::vector<std::string_view> arc_values;
};

const Problem* find_problem(std::string_view kind) {
  static const std::vector<Problem> problems{{"sp", {"cost"}}};
  const auto found = std::ranges::find(problems, kind, &Problem::kind);
  return found == problems.end() ? nullptr : &*found;
}

bool next_statement(WordLines& lines) {
  while (lines.next()) {
    if (!lines.text().starts_with('c')) return true;
  }
  return false;
}

class DimacsReader {
 public:
  explicit DimacsReader(const TextFile& file) : lines_(file), table_{file.name} {}

  NetworkTable run() && {
    read_problem();
    while (next_statement(lines_)) read_arc();
    if (table_.links.rows != arc_count_) {
      throw error_at(
          table_.file, problem_line_,
          fmt::format("{} arcs are declared, but the file has {}", arc_count_, table_.links.rows));
    }
    declare_nodes();
    table_.links.directed.fallback.text = "true";
    return std::move(table_);
  }

 private:
  std::uint32_t whole_number(std::string_view word) const {
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error == std::errc{} && end == word.data() + word.size()) return number;
    lines_.fail(fmt::format("'{}' is not a whole number from 0 to {}", excerpt(word), UINT32_MAX));
  }

  void read_problem() {
    const auto& words = lines_.words();
    if (!next_statement(lines_) || words.size() != 4 || words[0] != "p")
      lines_.fail("expected 'p sp NODES ARCS' before anything but comments");
    problem_ = find_problem(words[1]);
    if (problem_ == nullptr) {
      lines_.fail(
          fmt::format("DIMACS problems of kind '{}' cannot be read, only 'sp'", excerpt(words[1])));
    }
    problem_line_ = lines_.line();
    node_count_ = whole_number(words[2]);
    arc_count_ = whole_number(words[3]);
    if (node_count_ > std::uint64_t{2} * arc_count_ + max_nodes_beyond_arc_ends) {
      lines_.fail(
          fmt::format("more than {} of the nodes would have no arc", max_nodes_beyond_arc_ends));
    }
    for (const std::string_view name : problem_->arc_values)
      values_.push_back(&table_.links.attributes[name]);
  }

  std::string_view node_id(std::string_view word) const {
    const std::uint32_t number = whole_number(word);
    if (number == 0 || number > node_count_)
      lines_.fail(fmt::format("node {} is not between 1 and {}", number, node_count_));
    return word.substr(word.find_first_not_of('0'));
  }

  void read_arc() {
    const auto& words = lines_.words();
    if (words[0] != "a" || words.size() != 3 + values_.size()) {
      lines_.fail(fmt::format("expected 'a from to {}', found '{}'",
                              fmt::join(problem_->arc_values, " "), excerpt(lines_.text())));
    }
    const std::uint32_t row = table_.links.rows++;
    table_.links.from.add(row, node_id(words[1]), lines_.line());
    table_.links.to.add(row, node_id(words[2]), lines_.line());
    for (std::size_t i = 0; i < values_.size(); ++i)
      values_[i]->add(row, words[3 + i], lines_.line());
  }

  void declare_nodes() {
    std::string numbers;
    for (std::uint32_t node = 0; node < node_count_; ++node)
      numbers += fmt::format("{}\n", node + 1);
    for (std::string_view rest = table_.keep(std::move(numbers)); !rest.empty();)
      table_.nodes.id.add(table_.nodes.rows++, take_line(rest), problem_line_);
  }

  WordLines lines_;
  NetworkTable table_;
  const Problem* problem_ = nullptr;
  std::vector<Column*> values_;
  std::uint32_t problem_line_ = 0;
  std::uint32_t node_count_ = 0;
  std::uint32_t arc_count_ = 0;
};

}  // namespace

bool looks_like_dimacs(const TextFile& file) {
  WordLines lines(file);
  const auto& words = lines.words();
  return next_statement(lines) && words.size() == 4 && words[0] == "p" && to_number(words[2]) &&
         (words[1] == "sp" || words[1] == "max" || words[1] == "min");
}

NetworkTable read_dimacs_table(const TextFile& file) { return DimacsReader(file).run(); }

}  // namespace menger
