// The files of Transportation Networks for Research: "<NAME> value" lines, then a link a line or
// each origin's trips. "~" opens a comment.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "menger/formats/readers/declared_size.hpp"
#include "menger/formats/readers/readers.hpp"
#include "menger/formats/text/word_lines.hpp"

namespace menger {
namespace {

constexpr auto link_values = std::to_array<std::string_view>(
    {"capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"});
constexpr std::size_t min_link_fields = 7;
/// Totals are written rounded, and so are the trips that they sum.
constexpr double total_tolerance = 1e-3;

/// A file's metadata, and the lines after it.
class TntpLines {
 public:
  explicit TntpLines(const TextFile& file) : file_(file), lines_(file) {
    for (next(); text_.starts_with('<'); next()) read_tag();
  }

  /// The current line without its comment; empty at the end of the file.
  std::string_view text() const { return text_; }
  const WordLines& lines() const { return lines_; }
  void next() {
    text_ = {};
    while (text_.empty() && lines_.next())
      text_ = trim(lines_.text().substr(0, lines_.text().find('~')));
  }

  /// Empty if the file has no such tag.
  Cell tag(std::string_view name) const {
    const auto found = tags_.find(plain_heading(name));
    return found == tags_.end() ? Cell{} : found->second;
  }

  std::uint32_t count(std::string_view name) const {
    const Cell cell = tag(name);
    if (cell.empty()) throw error_at(file_.name, 1, fmt::format("the metadata has no <{}>", name));
    const auto number = to_number(cell.text);
    if (number && *number >= 0 && *number <= UINT32_MAX && *number == std::floor(*number))
      return static_cast<std::uint32_t>(*number);
    throw error_at(file_.name, cell.line,
                   fmt::format("<{}> '{}' is not a whole number from 0 to {}", name,
                               excerpt(cell.text), UINT32_MAX));
  }

 private:
  void read_tag() {
    const std::size_t end = text_.find('>');
    if (end == std::string_view::npos) lines_.fail("expected '<NAME> value'");
    const Cell value{trim(text_.substr(end + 1)), 0, lines_.line()};
    const auto [earlier, is_new] = tags_.emplace(plain_heading(text_.substr(1, end - 1)), value);
    if (!is_new && earlier->second.text != value.text)
      lines_.fail(fmt::format("{} is given twice", excerpt(text_.substr(0, end + 1))));
  }

  const TextFile& file_;
  WordLines lines_;
  std::string_view text_;
  std::map<std::string, Cell> tags_;
};

/// Most files number their nodes or zones from 1. Some have as many as they declare, with gaps.
class TntpNumbers {
 public:
  TntpNumbers(std::uint32_t declared, std::string_view what) : declared_(declared), what_(what) {}

  /// `word` without leading zeros.
  std::string_view read(const WordLines& lines, std::string_view word) {
    const std::uint32_t number = lines.whole_number(word);
    const std::string_view id = numbered_id(lines, word, std::max(number, declared_), what_);
    seen_.try_emplace(number, Cell{id, 0, lines.line()});
    return id;
  }

  /// Those that were read if they have gaps, and else none. Throws Error if they fit neither way.
  std::vector<Cell> sparse(std::string_view file) const {
    const auto beyond = seen_.upper_bound(declared_);
    if (beyond == seen_.end()) return {};
    // A single stray number is more likely a slip.
    if (seen_.size() != declared_ || std::next(beyond) == seen_.end())
      throw error_at(file, beyond->second.line,
                     fmt::format("{} {} is not between 1 and {}", what_, beyond->first, declared_));
    std::vector<Cell> ids;
    ids.reserve(seen_.size());
    for (const auto& [number, id] : seen_)
      ids.push_back({id.text, static_cast<std::uint32_t>(ids.size()), id.line});
    return ids;
  }

 private:
  std::uint32_t declared_;
  std::string_view what_;
  std::map<std::uint32_t, Cell> seen_;
};

void read_links(TntpLines& tntp, TntpNumbers& nodes, LinkRows& links) {
  std::vector<Column*> columns;
  columns.reserve(link_values.size());
  for (const std::string_view name : link_values) columns.push_back(&links.attributes[name]);
  const WordLines& lines = tntp.lines();
  std::vector<std::string_view> fields;
  for (std::size_t width = 0; !tntp.text().empty(); tntp.next()) {
    split_words(tntp.text(), " \t;", fields);
    if (fields.size() < min_link_fields) {
      lines.fail(
          fmt::format("expected 'from to capacity length free_flow_time b power', found '{}'",
                      excerpt(tntp.text())));
    }
    // A field that is left out would shift the others.
    if (width != 0 && fields.size() != width)
      lines.fail(
          fmt::format("this link has {} fields, and those above have {}", fields.size(), width));
    width = fields.size();
    const std::uint32_t row = links.rows++;
    links.from.add(row, nodes.read(lines, fields[0]), lines.line());
    links.to.add(row, nodes.read(lines, fields[1]), lines.line());
    for (std::size_t i = 0; i < std::min(columns.size(), width - 2); ++i)
      columns[i]->add(row, fields[i + 2], lines.line());
  }
}

void bar_zones(const TntpLines& tntp, NetworkTable& table) {
  const Cell tag = tntp.tag("FIRST THRU NODE");
  const std::uint32_t first = tag.empty() ? 1 : tntp.count("FIRST THRU NODE");
  if (first <= 1) return;
  const std::vector<Cell>& ids = table.nodes.id.cells;
  if (ids.empty() || first - 1 > to_number(ids.back().text)) {
    throw error_at(
        table.file, tag.line,
        fmt::format("<FIRST THRU NODE> is {}, but there are {} nodes", first, table.nodes.rows));
  }
  for (const Cell& id : ids) table.bars_through_traffic.push_back(to_number(id.text) < first);
  table.notes.push_back(fmt::format(
      "Nodes 1 to {} are zones, which assigned traffic may not pass through.", first - 1));
}

/// Reads "to : volume; to : volume;".
void read_trips(const TntpLines& tntp, std::string_view origin, TntpNumbers& zones,
                std::vector<Demand>& demands) {
  const WordLines& lines = tntp.lines();
  for (std::string_view rest = tntp.text(); !rest.empty();) {
    const std::string_view entry = rest.substr(0, rest.find(';'));
    rest.remove_prefix(std::min(entry.size() + 1, rest.size()));
    if (trim(entry).empty()) continue;
    const std::size_t colon = entry.find(':');
    if (colon == std::string_view::npos)
      lines.fail(fmt::format("expected 'destination : trips;', found '{}'", excerpt(trim(entry))));
    demands.push_back({std::string(origin),
                       std::string(zones.read(lines, trim(entry.substr(0, colon)))),
                       lines.amount("volume", trim(entry.substr(colon + 1))), lines.line()});
  }
}

void check_total(std::string_view file, const Cell& tag, const std::vector<Demand>& demands) {
  if (tag.empty()) return;
  const double declared =
      at_line(file, tag.line, [&] { return parse_amount("<TOTAL OD FLOW>", tag.text); });
  double total = 0;
  for (const Demand& demand : demands) total += demand.volume;
  if (std::abs(total - declared) <= total_tolerance * declared) return;
  throw error_at(
      file, tag.line,
      fmt::format("<TOTAL OD FLOW> is {}, but the trips add up to {:.10g}; correct or remove it",
                  declared, total));
}

}  // namespace

bool looks_like_tntp(const TextFile& file) {
  WordLines lines(file);
  while (lines.next()) {
    if (lines.text().starts_with('~')) continue;
    const std::string start = plain_heading(excerpt(lines.text()));
    return start.starts_with("<numberof") || start.starts_with("<firstthru") ||
           start.starts_with("<totalod");
  }
  return false;
}

NetworkTable read_tntp_table(const TextFile& file) {
  TntpLines tntp(file);
  if (lower_case(tntp.text()).starts_with("origin"))
    tntp.lines().fail("these are trips; the network is in another file, usually *_net.tntp");
  const DeclaredSize size{tntp.count("NUMBER OF NODES"), tntp.count("NUMBER OF LINKS"),
                          tntp.tag("NUMBER OF LINKS").line, "link"};
  size.check(file.name);
  NetworkTable table{file.name};
  TntpNumbers nodes(size.nodes, "node");
  read_links(tntp, nodes, table.links);
  std::vector<Cell> sparse = nodes.sparse(file.name);
  size.declare(table);
  if (!sparse.empty()) table.nodes.id.cells = std::move(sparse);
  bar_zones(tntp, table);
  return table;
}

std::vector<Demand> read_tntp_demands(const TextFile& file) {
  constexpr std::string_view keyword = "origin";
  TntpLines tntp(file);
  TntpNumbers zones(tntp.count("NUMBER OF ZONES"), "zone");
  std::vector<Demand> demands;
  for (std::string_view origin; !tntp.text().empty(); tntp.next()) {
    if (lower_case(tntp.text().substr(0, keyword.size())) == keyword) {
      origin = zones.read(tntp.lines(), trim(tntp.text().substr(keyword.size())));
    } else if (origin.empty()) {
      tntp.lines().fail("expected 'Origin 1' or the like; trips are usually in *_trips.tntp");
    } else {
      read_trips(tntp, origin, zones, demands);
    }
  }
  zones.sparse(file.name);
  check_total(file.name, tntp.tag("TOTAL OD FLOW"), demands);
  return demands;
}

}  // namespace menger
