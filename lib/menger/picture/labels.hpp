#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/picture/geometry.hpp"

namespace menger {

inline constexpr double label_size = 12;

/// At least the width of `text` in the usual sans-serif fonts, as a multiple of their size.
double text_width(std::string_view text);

/// `text` made printable, and cut short with an ellipsis past so many characters.
std::string shortened(std::string_view text, std::size_t characters);

struct LabelPlace {
  Box box;
  /// It is so far from its point that it needs a line to it.
  bool far = false;
};

/// Gives labels places near their points, first come first served, where they cover no node and no
/// other label, and as little of the links as they can. Each takes constant time.
class LabelPlacer {
 public:
  explicit LabelPlacer(const Box& area);

  void avoid(const Box& box);
  /// Labels may still cover it, at this cost for each few pixels.
  void discourage(const Curve& curve, std::uint8_t cost);
  /// `gap` is the least distance from `point`. Nothing if there is no room.
  std::optional<LabelPlace> place(Point point, double gap, Point size, bool may_go_far);

 private:
  template <typename Visit>
  bool for_each_cell(const Box& box, const Visit& visit);
  std::optional<unsigned> cost_of(const Box& box);

  Point origin_;
  std::ptrdiff_t columns_;
  std::ptrdiff_t rows_;
  std::vector<std::uint8_t> costs_;
};

}  // namespace menger
