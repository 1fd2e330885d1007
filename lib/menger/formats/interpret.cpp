#include "menger/formats/interpret.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "menger/formats/interpret_nodes.hpp"

namespace menger {
namespace {

Numerals observe(std::initializer_list<const Column*> columns, NumberStyle style) {
  Numerals numerals(style);
  for (const Column* column : columns) {
    if (column == nullptr) continue;
    for (const Cell& cell : column->cells) numerals.observe(cell.text);
  }
  return numerals;
}

const Column* first_of(const std::vector<const Column*>& columns) {
  return columns.empty() ? nullptr : columns.front();
}

bool parse_direction(std::string_view text) {
  if (const auto directed = to_boolean(text)) return *directed;
  const std::string word = plain_heading(text);
  if (word == "directed" || word == "oneway" || word == "y") return true;
  if (word == "undirected" || word == "twoway" || word == "n") return false;
  throw Error(fmt::format("expected true or false for 'directed', found '{}'", excerpt(text)));
}

double parse_capacity(const std::string& text) {
  const auto capacity = to_number(text);
  if (capacity && *capacity >= 0) return *capacity;
  throw Error(fmt::format("capacity '{}' is not a number of 0 or more", excerpt(text)));
}

/// Whether the links are all two-way, and each is listed as often from one end as from the other.
bool lists_both_directions(const Topology& topology) {
  const auto links = topology.links();
  const auto rising =
      std::ranges::count_if(links, [](const Link& link) { return link.from < link.to; });
  if (topology.directed() || links.empty() || 2 * rising != std::ssize(links)) return false;
  std::vector<std::pair<NodeIndex, NodeIndex>> up;
  std::vector<std::pair<NodeIndex, NodeIndex>> down;
  for (const Link& link : links) {
    (link.from < link.to ? up : down).emplace_back(std::minmax(link.from, link.to));
  }
  std::ranges::sort(up);
  std::ranges::sort(down);
  return up == down;
}

class Interpreter {
 public:
  Interpreter(const NetworkTable& table, const ReadOptions& options)
      : table_(table), links_(table.links), options_(options) {}

  LoadedTopology run() && {
    for (std::uint32_t row = 0; row < links_.rows; ++row) add_link(row);
    Topology topology = std::move(builder_).build();
    describe(topology);
    return {std::move(topology), std::move(reading_)};
  }

 private:
  /// The column that gives the costs, or none for hops and distances.
  const Column* choose_costs() const {
    const std::string& wanted = options_.cost;
    if (wanted.empty()) return first_of(usual_costs_);
    if (wanted == "hops") return nullptr;
    std::vector<std::string_view> known;
    for (const Column& column : links_.attributes.columns()) {
      if (column.empty()) continue;
      if (column.name == wanted) return &column;
      known.push_back(column.name);
    }
    const auto alike = links_.attributes.matching({plain_heading(wanted)});
    if (alike.size() == 1) return alike.front();
    if (alike.empty() && wanted == "distance") return nullptr;
    known.insert(known.end(), {"hops", "distance"});
    throw error_at(table_.file, 0,
                   fmt::format("links have no attribute '{}'; choose --cost from {}", wanted,
                               fmt::join(known, ", ")));
  }

  void add_link(std::uint32_t row) {
    const std::uint32_t line = links_.from[row].line;
    Link link;
    link.from = nodes_.end(links_.from[row]);
    link.to = nodes_.end(links_.to[row]);
    if (link.from == link.to) {
      ++reading_.self_loops;
      return;
    }
    link.cost = by_distance_ ? distance_cost(link, line) : stated_cost(row, line);
    link.capacity = capacity(row);
    link.one_way = one_way(row);
    at_line(table_.file, line,
            [&] { add_risk_groups(*builder_.add_link(link, links_.id[row].text), row); });
  }

  Cost distance_cost(const Link& link, std::uint32_t line) const {
    const double millionths = nodes_.distance(link.from, link.to, line) * cost_unit;
    if (millionths <= static_cast<double>(max_link_cost)) return std::llround(millionths);
    throw error_at(table_.file, line, "the ends of this link are too far apart for a cost");
  }

  Cost stated_cost(std::uint32_t row, std::uint32_t line) {
    if (costs_ == nullptr) return cost_unit;
    const Cell& cell = (*costs_)[row];
    if (!cell.empty()) {
      return at_line(table_.file, cell.line,
                     [&] { return parse_cost(numerals_.plain(cell.text)); });
    }
    const bool has_other = std::ranges::any_of(
        usual_costs_, [row](const Column* other) { return !(*other)[row].empty(); });
    const bool usual = std::ranges::find(usual_costs_, costs_) != usual_costs_.end();
    if (has_other || !usual || !table_.blank_costs_allowed) {
      throw error_at(table_.file, line,
                     fmt::format("this link has no '{}'; give it one, or use --cost hops",
                                 excerpt(costs_->name)));
    }
    ++links_without_cost_;
    return cost_unit;
  }

  std::optional<double> capacity(std::uint32_t row) const {
    if (capacities_ == nullptr) return std::nullopt;
    const Cell& cell = (*capacities_)[row];
    if (cell.empty()) return std::nullopt;
    return at_line(table_.file, cell.line,
                   [&] { return parse_capacity(numerals_.plain(cell.text)); });
  }

  void warn(const std::string& sentence) {
    reading_.notes.push_back(sentence);
    reading_.warnings.push_back(sentence);
  }

  bool one_way(std::uint32_t row) const {
    if (options_.directed) return *options_.directed;
    const Cell& cell = links_.directed[row];
    return !cell.empty() &&
           at_line(table_.file, cell.line, [&] { return parse_direction(cell.text); });
  }

  void add_risk_groups(LinkIndex link, std::uint32_t row) {
    for (const Cell& group : links_.risk_groups.items(row))
      builder_.add_risk_group(link, group.text);
    if (risk_groups_ == nullptr) return;
    for (std::string_view rest = (*risk_groups_)[row].text; !rest.empty();) {
      const std::string_view group = rest.substr(0, rest.find_first_of(",;|"));
      rest.remove_prefix(std::min(group.size() + 1, rest.size()));
      if (!trim(group).empty()) builder_.add_risk_group(link, trim(group));
    }
  }

  void describe(const Topology& topology) {
    reading_.cost = by_distance_ ? "distance" : "hops";
    if (costs_ != nullptr) reading_.cost = costs_->name;
    if (capacities_ != nullptr) reading_.capacity = capacities_->name;
    reading_.ignored_link_attributes =
        unused_columns(links_.attributes, {costs_, capacities_, risk_groups_});
    if (links_without_cost_ > 0) {
      warn(fmt::format("Links that have no '{}', and so cost 1: {}.", reading_.cost,
                       links_without_cost_));
    }
    if (lists_both_directions(topology)) {
      warn(
          "Every link is listed from both ends and counts as two parallel links; if those are the "
          "two directions of one link, use --directed.");
    }
  }

  const NetworkTable& table_;
  const LinkTable& links_;
  const ReadOptions& options_;
  Reading reading_{.notes = table_.notes};
  TopologyBuilder builder_;
  TableNodes nodes_{table_, options_.names, builder_, reading_};

  std::vector<const Column*> usual_costs_ = links_.attributes.matching(
      {"cost", "costs", "linkcost", "weight", "edgeweight", "linkweight", "metric", "igpmetric"});
  const Column* costs_ = choose_costs();
  bool by_distance_ = costs_ == nullptr && options_.cost == "distance";
  const Column* capacities_ = first_of(links_.attributes.matching({"capacity", "linkspeedraw"}));
  const Column* risk_groups_ = first_of(links_.attributes.matching({"srlg", "srlgs"}));
  Numerals numerals_ = observe({costs_, capacities_}, table_.number_style);
  std::uint32_t links_without_cost_ = 0;
};

}  // namespace

LoadedTopology interpret(const NetworkTable& table, const ReadOptions& options) {
  if (table.nodes.rows == 0 && table.links.rows == 0) {
    throw error_at(table.file, 0, "has no nodes and no links");
  }
  return Interpreter(table, options).run();
}

}  // namespace menger
