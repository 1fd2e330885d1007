#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace menger {

/// As in SVG, y grows downward.
struct Point {
  double x = 0;
  double y = 0;

  Point operator+(Point other) const { return {x + other.x, y + other.y}; }
  Point operator-(Point other) const { return {x - other.x, y - other.y}; }
  Point operator*(double factor) const { return {x * factor, y * factor}; }
  double length() const { return std::hypot(x, y); }
  Point unit() const { return length() > 0 ? *this * (1 / length()) : Point{1, 0}; }
  /// A quarter turn, to the right of one who travels along it.
  Point turned() const { return {-y, x}; }
};

struct Box {
  Point low;
  Point high;

  Point size() const { return high - low; }
  void include(Point point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
  Box grown(double margin) const {
    return {low - Point{margin, margin}, high + Point{margin, margin}};
  }
};

inline Box bounds_of(std::span<const Point> points) {
  Box box = points.empty() ? Box{} : Box{points.front(), points.front()};
  for (const Point point : points) box.include(point);
  return box;
}

/// A quadratic Bézier curve. It is straight if `control` lies midway.
struct Curve {
  Point from;
  Point control;
  Point to;

  Point at(double t) const {
    return from * ((1 - t) * (1 - t)) + control * (2 * t * (1 - t)) + to * (t * t);
  }
  Point heading(double t) const { return ((control - from) * (1 - t) + (to - control) * t).unit(); }
  Curve reversed() const { return {to, control, from}; }
  Curve moved_right(double distance) const {
    const Point step = (to - from).unit().turned() * distance;
    return {from + step, control + step, to + step};
  }
};

}  // namespace menger
