#include "menger/formats/mirrors.hpp"

#include <algorithm>

namespace menger {
namespace {

using Rows = std::vector<std::uint32_t>;

/// Pairs the rows that join two nodes one way with those that join them the other way.
void pair_up(Rows& up, Rows& down, const RowLess& less, std::vector<Image>& images) {
  std::size_t pairs_left = std::min(up.size(), down.size());
  if (pairs_left == 0) return;
  for (Rows* rows : {&up, &down}) {
    if (rows->size() > 1) std::ranges::stable_sort(*rows, less);
  }
  for (auto one = up.begin(), other = down.begin(); one != up.end() && other != down.end();) {
    if (less(*one, *other)) {
      ++one;
    } else if (less(*other, *one)) {
      ++other;
    } else {
      images[std::min(*one, *other)] = Image::original;
      images[std::max(*one++, *other++)] = Image::copy;
      --pairs_left;
    }
  }
  for (const Rows* rows : {&up, &down}) {
    auto row = rows->begin();
    for (std::size_t marked = 0; marked < pairs_left; ++marked) {
      while (images[*row] != Image::none) ++row;
      images[*row] = Image::unlike;
    }
  }
}

}  // namespace

std::vector<Image> find_mirror_images(std::span<const RowEnds> rows, const RowLess& less) {
  using Ends = std::pair<NodeIndex, NodeIndex>;
  std::vector<std::pair<Ends, std::uint32_t>> sorted;
  sorted.reserve(rows.size());
  for (std::uint32_t row = 0; row < rows.size(); ++row)
    sorted.emplace_back(std::minmax(rows[row].from, rows[row].to), row);
  std::ranges::sort(sorted);

  std::vector<Image> images(rows.size(), Image::none);
  Rows up;
  Rows down;
  for (auto next = sorted.begin(); next != sorted.end();) {
    up.clear();
    down.clear();
    for (const Ends ends = next->first; next != sorted.end() && next->first == ends; ++next)
      (rows[next->second].from == ends.first ? up : down).push_back(next->second);
    pair_up(up, down, less, images);
  }
  return images;
}

}  // namespace menger
