#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/graph/answer.hpp"
#include "menger/graph/enum_names.hpp"

namespace menger {

/// What the nodes of the root's component work out about it.
enum class SurveyKind : std::uint8_t {
  labels,     ///< Numbers them from 1, in post-order of a breadth-first tree.
  ranks,      ///< Also numbers the links from 1, by cost.
  tree,       ///< Also picks the links of a minimum spanning tree.
  distances,  ///< The least cost from the root to each.
};
constexpr auto names_of(SurveyKind) {
  return std::to_array<std::string_view>({"labels", "ranks", "tree", "distances"});
}

struct SurveyNode {
  std::string name;
  std::optional<std::uint32_t> label;  ///< In every survey but `distances`.
  std::optional<Cost> distance;        ///< In `distances`, unless one-way links bar the way.

  bool operator==(const SurveyNode&) const = default;
};

struct SurveyLink {
  std::string id;
  std::string from;  ///< Of a two-way link, the end with the lower label.
  std::string to;
  Cost cost = 0;
  std::uint32_t rank = 0;

  bool operator==(const SurveyLink&) const = default;
};

struct Survey {
  SurveyKind kind = SurveyKind::labels;
  std::string root;
  std::vector<SurveyNode> nodes;  ///< By label, or by distance and name.
  std::vector<SurveyLink> links;  ///< By rank: all for `ranks`, the tree's for `tree`, else none.
  Stats stats;
};

}  // namespace menger
