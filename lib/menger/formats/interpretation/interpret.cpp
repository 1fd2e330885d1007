#include "menger/formats/interpretation/interpret.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <tuple>

#include "menger/formats/interpretation/delay_columns.hpp"
#include "menger/formats/interpretation/interpret_nodes.hpp"
#include "menger/formats/interpretation/link_columns.hpp"
#include "menger/formats/interpretation/mirrors.hpp"
#include "menger/formats/interpretation/reverse_costs.hpp"
#include "menger/formats/interpretation/risk_columns.hpp"
#include "menger/formats/interpretation/spellings.hpp"

namespace menger {
namespace {

Numerals observe(const std::vector<const Column*>& columns, Numerals numerals) {
  for (const Column* column : columns) {
    if (column == nullptr) continue;
    for (const Cell& cell : column->cells) numerals.observe(cell.text);
  }
  return numerals;
}

bool parse_direction(std::string_view text) {
  if (const auto directed = to_boolean(text)) return *directed;
  if (const auto directed = to_direction(text)) return *directed;
  const std::string word = lower_case(text);
  if (word == "both") return false;
  // Spreadsheets write truth values in their own language.
  if (word == "y" || word == "wahr" || word == "vrai" || word == "verdadero") return true;
  if (word == "n" || word == "falsch" || word == "faux" || word == "falso") return false;
  throw Error(fmt::format("expected true or false for whether a link is one-way, found '{}'",
                          excerpt(text)));
}

bool means_infinity(std::string_view text) {
  const std::string word = lower_case(text.substr(text.starts_with('+') ? 1 : 0));
  return word == "inf" || word == ".inf" || word == "infinity" || word == "\u221E";
}

class Interpreter {
 public:
  Interpreter(NetworkTable& table, const ReadOptions& options)
      : table_(table), links_(table.links), options_(options) {}

  LoadedTopology run() && {
    for (const std::string& warning : table_.warnings) reading_.warn(warning);
    resolve_ends();
    if (!options_.coordinates.empty()) place_nodes();
    settle_mirrors();
    builder_.reserve_links(links_.rows - reading_.merged_pairs);
    for (std::uint32_t row = 0; row < links_.rows; ++row) add_link(row);
    mark_overloaded_nodes();
    describe();
    // Building takes the most memory, and needs none of this.
    links_ = LinkRows();
    ends_ = std::vector<RowEnds>();
    mirrors_ = Mirrors();
    Topology topology = std::move(builder_).build();
    return {std::move(topology), std::move(reading_), std::move(flow_), std::move(traffic_)};
  }

 private:
  void mark_overloaded_nodes() {
    for (const std::uint32_t row : table_.overloaded_rows) {
      builder_.set_overloaded(row);
      traffic_.bars_through_traffic.resize(table_.nodes.rows);
      traffic_.bars_through_traffic[row] = true;
    }
  }

  void resolve_ends() {
    ends_.reserve(links_.rows);
    for (std::uint32_t row = 0; row < links_.rows; ++row) {
      if (const std::uint32_t ahead = row + NameTable::lookahead; ahead < links_.rows) {
        nodes_.expect_end(links_.from[ahead]);
        nodes_.expect_end(links_.to[ahead]);
      }
      stop_.step();
      const Cell& from = links_.from[row];
      ends_.push_back({nodes_.end(from), nodes_.end(links_.to[row]), from.line});
      orient(row, ends_.back());
    }
    links_.from = Column();
    links_.to = Column();
  }

  /// Turns a row round if only its way back is open. With neither, it is skipped like a self loop.
  void orient(std::uint32_t row, RowEnds& ends) {
    const auto [forward, backward] = reverse_costs_.open_ways(row);
    if (ends.from == ends.to) {
      ++reading_.self_loops;
    } else if (!forward && !backward) {
      ends.to = ends.from;
      ++closed_links_;
    } else if (!forward) {
      std::swap(ends.from, ends.to);
    }
  }

  void place_nodes() {
    const auto is_node = [this](std::string_view name) { return nodes_.knows(name); };
    TextFile file = read_text(options_.coordinates, max_file_bytes, options_.encoding);
    const std::string warning =
        nodes_.place_at(parse_coordinates(std::move(file), is_node, options_.decimal));
    if (!warning.empty()) reading_.warn(warning);
  }

  /// All that two rows must agree on to be one link; `exact` adds their cost and id.
  auto sort_key(std::uint32_t row, bool exact) const {
    std::vector<std::string_view> groups = risks_.read(row);
    std::ranges::sort(groups);
    const std::string_view id = table_.ids_name_entries || !exact ? "" : links_.id[row].text;
    const Cost cost = stated_cost(row);
    const Delay delay =
        delays_.empty() ? Delay{} : delays_.read(row, ends_[row].line, cost, numerals_);
    // A lower bound needs its link to stay one-way.
    return std::tuple(exact || lower_bound(row) > 0 ? cost : infinite_cost, capacity(row),
                      one_way(row), id, std::move(groups), delay.free_flow_time, delay.alpha,
                      delay.beta, delay.length, delay.toll);
  }

  RowLess row_order(bool exact) const {
    return [this, exact](std::uint32_t left, std::uint32_t right) {
      return sort_key(left, exact) < sort_key(right, exact);
    };
  }

  /// Leaves mirrors_ empty unless mirrored pairs are to be merged.
  void settle_mirrors() {
    if (options_.mirrored == Mirrored::keep) return;
    const bool forced = options_.mirrored.has_value();
    if (!forced && has_one_way_row()) return;
    mirrors_ = find_mirrors(ends_, builder_.names().size(), row_order(true),
                            row_order(options_.mirrored != Mirrored::join));
    std::vector<Image>& images = mirrors_.images;
    const auto unlike = static_cast<std::uint32_t>(std::ranges::count(images, Image::unlike));
    const auto copies = static_cast<std::uint32_t>(std::ranges::count(images, Image::copy));
    // Links that must be two-way cannot stand for one direction each.
    const bool may_split = options_.directed != false;
    const std::uint32_t rows = links_.rows - reading_.self_loops - closed_links_;
    const std::uint32_t mirrored = 2 * copies + unlike;
    const bool stated = table_.directions == Directions::stated || !reverse_costs_.empty();
    if (!forced && (stated || mirrored != rows)) {
      mirrors_ = Mirrors();
      warn_of_kept_mirrors(mirrored, rows);
      return;
    }
    reading_.merged_pairs = copies;
    reading_.one_way_pairs = may_split ? unlike / 2 : 0;
    if (mirrored == 0) return;
    reading_.notes.push_back(fmt::format(
        "Links listed from both ends: {} read as one two-way link each, {} as two one-way links; "
        "--mirrored keep reads every entry as a link of its own.",
        copies, reading_.one_way_pairs));
    if (unlike == 0) return;
    if (options_.mirrored != Mirrored::join)
      reading_.notes.emplace_back(
          "--mirrored join reads a pair that differs in cost as one link with a cost each way.");
    if (may_split) return;
    std::ranges::replace(images, Image::unlike, Image::none);
    reading_.warn(
        fmt::format("Links whose two directions differ, and which --undirected makes two "
                    "parallel links: {}.",
                    unlike / 2));
  }

  void warn_of_kept_mirrors(std::uint32_t mirrored, std::uint32_t rows) {
    if (mirrored > rows / 2) {
      reading_.warn(
          fmt::format("{} of {} links are also listed from the other end, and each entry counts "
                      "as a two-way link; use --mirrored merge if such a pair is one link, or "
                      "--mirrored keep if it is two.",
                      mirrored, rows));
    } else if (table_.directions == Directions::maybe_one_way && !options_.directed) {
      reading_.warn(fmt::format(
          "{}, but links are read as two-way; say which with --directed or --undirected.",
          table_.direction_hint));
    } else if (mirrored > 0) {
      reading_.notes.push_back(fmt::format(
          "Pairs of entries that join two nodes from opposite ends, read as parallel links: {}; "
          "--mirrored merge reads each as one link.",
          mirrored / 2));
    }
  }

  bool has_one_way_row() const {
    for (std::uint32_t row = 0; row < links_.rows; ++row) {
      if (one_way(row)) return true;
    }
    return false;
  }

  void add_link(std::uint32_t row) {
    stop_.step();
    const RowEnds& ends = ends_[row];
    const Image image = mirrors_.images.empty() ? Image::none : mirrors_.images[row];
    if (ends.from == ends.to) return skip_self_loop(row);
    if (image == Image::copy && lower_bound(row) == 0) return;
    Link link{ends.from, ends.to};
    link.cost =
        by_distance_ ? nodes_.cost_by_distance(link.from, link.to, ends.line) : stated_cost(row);
    link.capacity = capacity(row);
    link.one_way = image == Image::none ? one_way(row) : image == Image::unlike;
    link.reverse_cost = image == Image::none ? stated_reverse_cost(row) : cost_of_copy(row);
    if (columns_.costs != nullptr && (*columns_.costs)[row].empty()) ++links_without_cost_;
    at_line(table_.file, ends.line, [&] {
      const LinkIndex index = *builder_.add_link(link, links_.id[row].text);
      for (const std::string_view group : risks_.read(row)) builder_.add_risk_group(index, group);
    });
    add_flow_data(row, link);
  }

  std::optional<Cost> cost_of_copy(std::uint32_t row) const {
    const auto copy = mirrors_.uneven_copies.find(row);
    if (copy == mirrors_.uneven_copies.end()) return std::nullopt;
    return stated_cost(copy->second);
  }

  std::optional<Cost> stated_reverse_cost(std::uint32_t row) {
    if (has_one_open_way(row)) return std::nullopt;
    const std::optional<Cost> cost = reverse_costs_.read(row, numerals_);
    const bool may_ignore = table_.one_way_reverse_costs_allowed || options_.directed.has_value();
    if (!cost || !one_way(row) || !may_ignore) return cost;
    ++ignored_reverse_costs_;
    return std::nullopt;
  }

  void add_flow_data(std::uint32_t row, const Link& link) {
    const std::uint32_t line = ends_[row].line;
    if (!link.capacity && !reading_.first_link_without_capacity)
      reading_.first_link_without_capacity = line;
    if (!delays_.empty()) traffic_.delays.push_back(delays_.read(row, line, link.cost, numerals_));
    if (table_.flow.lower_bounds.empty()) return;
    if (lower_bound(row) > 0 && !link.one_way) {
      throw error_at(table_.file, line, "a link with a lower bound cannot be made two-way");
    }
    flow_.lower_bounds.push_back(lower_bound(row));
  }

  void skip_self_loop(std::uint32_t row) {
    if (lower_bound(row) > 0 && stated_cost(row) > 0) ++costly_self_loops_;
  }

  double lower_bound(std::uint32_t row) const {
    return table_.flow.lower_bounds.empty() ? 0 : table_.flow.lower_bounds[row];
  }

  Cost stated_cost(std::uint32_t row) const {
    if (reverse_costs_.costs() != nullptr && !reverse_costs_.open_ways(row).forward) {
      if (const auto cost = reverse_costs_.read(row, numerals_)) return *cost;
      throw error_at(table_.file, ends_[row].line,
                     fmt::format("this link is closed one way, and has no '{}' for the other",
                                 excerpt(reverse_costs_.costs()->name)));
    }
    if (columns_.costs == nullptr) return cost_unit;
    const Cell& cell = (*columns_.costs)[row];
    if (!cell.empty()) {
      try {
        return parse_cost(numerals_.plain(cell.text));
      } catch (const Error& error) {
        const bool may_be_a_code = cell.text.starts_with('-') && options_.cost.empty();
        throw error_at(
            table_.file, cell.line,
            fmt::format("{}{}", error.what(),
                        may_be_a_code ? "; if these numbers are no costs, use --cost hops" : ""));
      }
    }
    const bool has_other = std::ranges::any_of(
        columns_.usual_costs, [row](const Column* other) { return !(*other)[row].empty(); });
    const bool usual =
        std::ranges::find(columns_.usual_costs, columns_.costs) != columns_.usual_costs.end();
    if (has_other || !usual || !table_.blank_costs_allowed) {
      throw error_at(table_.file, ends_[row].line,
                     fmt::format("this link has no '{}'; give it one, or use --cost hops",
                                 excerpt(columns_.costs->name)));
    }
    return cost_unit;
  }

  std::optional<double> capacity(std::uint32_t row) const {
    if (columns_.capacities == nullptr) return std::nullopt;
    const Cell& cell = (*columns_.capacities)[row];
    if (cell.empty()) return std::nullopt;
    if (!to_number(cell.text) && means_infinity(cell.text))
      return std::numeric_limits<double>::infinity();
    const auto amount = [this](std::string_view what, const Cell& given) {
      return at_line(table_.file, given.line,
                     [&] { return parse_amount(what, numerals_.plain(given.text)); });
    };
    const double lanes = columns_.lanes == nullptr || (*columns_.lanes)[row].empty()
                             ? 0
                             : amount("lanes", (*columns_.lanes)[row]);
    return amount("capacity", cell) * (lanes == 0 ? 1 : lanes);
  }

  bool has_one_open_way(std::uint32_t row) const {
    const auto [forward, backward] = reverse_costs_.open_ways(row);
    return forward != backward;
  }

  bool one_way(std::uint32_t row) const {
    if (options_.directed) return *options_.directed;
    if (has_one_open_way(row)) return true;
    const Cell& cell = links_.directed[row];
    return !cell.empty() &&
           at_line(table_.file, cell.line, [&] { return parse_direction(cell.text); });
  }

  void describe() {
    reading_.cost = by_distance_ ? "distance" : "hops";
    if (columns_.costs != nullptr) reading_.cost = columns_.costs->name;
    if (columns_.capacities != nullptr) reading_.capacity = columns_.capacities->name;
    if (columns_.lanes != nullptr)
      reading_.notes.emplace_back(
          "A link's capacity is that of a lane times its lanes, as in GMNS; --capacity takes it as "
          "it stands.");
    std::vector<const Column*> used = delays_.along_with(risks_.columns());
    used.insert(used.end(),
                {columns_.costs, reverse_costs_.costs(), columns_.capacities, columns_.lanes});
    reading_.ignored_link_attributes = unused_columns(links_.attributes, used);
    describe_reverse_costs();
    if (costly_self_loops_ > 0) {
      reading_.warn(
          fmt::format("Self loops with a lower bound, whose cost is left out of any flow's: {}.",
                      costly_self_loops_));
    }
    const auto drawn_otherwise = std::ranges::count_if(
        table_.drawn_without_one_arrow, [this](std::uint32_t row) { return one_way(row); });
    if (drawn_otherwise > 0 && !options_.directed) {
      reading_.warn(
          fmt::format("Links that the file makes one-way, but does not draw so: {}; say which "
                      "they are with --directed or --undirected.",
                      drawn_otherwise));
    }
    if (const std::string_view number = numerals_.doubtful(); !number.empty()) {
      reading_.warn(
          fmt::format("'{}' is read as a fraction, though others are whole numbers; say which it "
                      "is with --decimal point or --decimal comma.",
                      number));
    }
    if (links_without_cost_ > 0) {
      reading_.warn(fmt::format("Links that have no '{}', and so cost 1: {}.", reading_.cost,
                                links_without_cost_));
    }
  }

  void describe_reverse_costs() {
    if (reverse_costs_.costs() != nullptr) reading_.reverse_cost = reverse_costs_.costs()->name;
    if (closed_links_ > 0) {
      reading_.notes.push_back(
          fmt::format("Links that -1 closes in both directions, left out: {}.", closed_links_));
    }
    if (ignored_reverse_costs_ > 0) {
      reading_.warn(fmt::format("One-way links, whose '{}' is ignored: {}.",
                                excerpt(reading_.reverse_cost), ignored_reverse_costs_));
    }
  }

  const NetworkTable& table_;
  LinkRows& links_;
  const ReadOptions& options_;
  PacedStop stop_{options_.stop};
  Reading reading_{.notes = table_.notes};
  TopologyBuilder builder_;
  TableNodes nodes_{table_, options_.names, builder_, reading_};

  DelayColumns delays_{table_};
  LinkColumns columns_ = choose_link_columns(table_, options_, delays_);
  bool by_distance_ = columns_.costs == nullptr && options_.cost == "distance";
  ReverseCosts reverse_costs_{table_, columns_.costs, columns_.default_costs(),
                              options_.cost.empty()};
  RiskColumns risks_{table_, columns_.risk_groups};
  Numerals numerals_ =
      observe(delays_.along_with({columns_.costs, reverse_costs_.costs(), columns_.capacities}),
              {table_.number_style, options_.decimal});
  std::uint32_t links_without_cost_ = 0;
  std::uint32_t costly_self_loops_ = 0;
  std::uint32_t closed_links_ = 0;
  std::uint32_t ignored_reverse_costs_ = 0;
  FlowData flow_{table_.flow.source, table_.flow.sink, table_.flow.supplies};
  TrafficData traffic_{.bars_through_traffic = table_.bars_through_traffic};
  std::vector<RowEnds> ends_;
  Mirrors mirrors_;
};

}  // namespace

LoadedTopology interpret(NetworkTable table, const ReadOptions& options) {
  if (table.nodes.rows == 0 && table.links.rows == 0) {
    throw error_at(table.file, 0, "has no nodes and no links");
  }
  unify_node_spellings(table);
  return Interpreter(table, options).run();
}

}  // namespace menger
