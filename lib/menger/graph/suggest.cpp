#include "menger/graph/suggest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace menger {
namespace {

constexpr std::size_t max_suggestions = 5;
constexpr std::size_t max_candidates = 200;

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

/// Edits between two words, where swapping two neighbouring letters counts as one.
std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::vector<std::size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= left.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= right.size(); ++j) {
      const std::size_t replace = above[j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1);
      row[j] = std::min({replace, above[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string did_you_mean(std::string_view typed, std::span<const std::string_view> known) {
  const std::string wanted = lower_case(typed);
  const std::size_t allowed = std::clamp<std::size_t>(wanted.size() / 3, 1, 3);
  std::vector<std::pair<std::size_t, std::string_view>> near;
  for (const std::string_view word : known) {
    const std::string candidate = lower_case(word);
    if (wanted.size() > 2 && candidate.find(wanted) != std::string::npos) {
      near.emplace_back(candidate == wanted ? 0 : 1, word);
    } else if (candidate.size() <= wanted.size() + allowed &&
               wanted.size() <= candidate.size() + allowed) {
      const std::size_t distance = edit_distance(wanted, candidate);
      if (distance <= allowed) near.emplace_back(distance, word);
    }
  }
  if (near.empty()) return {};
  std::ranges::sort(near);
  near.resize(std::min(near.size(), max_suggestions));

  std::string text = fmt::format("; did you mean '{}'", near.front().second);
  for (std::size_t i = 1; i < near.size(); ++i) {
    text += fmt::format("{} '{}'", i + 1 == near.size() ? " or" : ",", near[i].second);
  }
  return text + '?';
}

Error unknown_node(std::string_view typed, std::span<const std::string_view> names) {
  const std::string stem = fmt::format("{}#", typed);
  std::string listed;
  std::size_t count = 0;
  for (const std::string_view name : names) {
    if (name.starts_with(stem) && ++count <= max_candidates)
      listed += fmt::format("{}'{}'", count == 1 ? "" : ", ", name);
  }
  if (count > max_candidates) listed += fmt::format(" and {} more", count - max_candidates);
  return {ErrorKind::not_found,
          count > 1 ? fmt::format("node '{}' is ambiguous; name one of {}", typed, listed)
                    : fmt::format("unknown node '{}'{}", typed, did_you_mean(typed, names))};
}

}  // namespace menger
