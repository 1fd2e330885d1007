#include "menger/render/convergence_plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

constexpr std::size_t max_points = 2000;
/// Below this, a gap is rounding noise.
constexpr double least_gap = 1e-16;
constexpr int most_ticks = 8;

// The picture, and the edges of the plot in it, in pixels.
constexpr int width = 720;
constexpr int height = 420;
constexpr double left = 80;
constexpr double right = 690;
constexpr double top = 50;
constexpr double bottom = 360;

double exponent_of(double gap) { return std::log10(std::max(gap, least_gap)); }

/// The least of 1, 2, 5, 10, 20 and so on that makes few enough ticks.
std::uint64_t tick_step(std::uint64_t range) {
  for (std::uint64_t power = 1;; power *= 10) {
    for (const std::uint64_t step : {power, 2 * power, 5 * power}) {
      if (range <= step * most_ticks) return step;
    }
  }
}

struct Axes {
  explicit Axes(std::span<const Progress> points) {
    const auto range = std::ranges::minmax(points, {}, &Progress::gap);
    low = static_cast<int>(std::floor(exponent_of(range.min.gap)));
    high = std::max(low + 1, static_cast<int>(std::ceil(exponent_of(range.max.gap))));
    iterations = std::max(points.back().iteration, 1U);
  }

  double x(double iteration) const { return left + (right - left) * iteration / iterations; }
  double y(double exponent) const {
    return bottom - (bottom - top) * (exponent - low) / (high - low);
  }

  int low;
  int high;
  std::uint32_t iterations;
};

/// `text` must hold no markup.
std::string label(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor,
                     text);
}

std::string rule(double x1, double y1, double x2, double y2) {
  return fmt::format("<line x1='{:.1f}' y1='{:.1f}' x2='{:.1f}' y2='{:.1f}' stroke='#ddd'/>\n", x1,
                     y1, x2, y2);
}

std::string grid(const Axes& axes) {
  std::string text;
  const auto decades = static_cast<int>(tick_step(static_cast<unsigned>(axes.high - axes.low)));
  for (int exponent = axes.high; exponent >= axes.low; exponent -= decades) {
    const double y = axes.y(exponent);
    text += rule(left, y, right, y);
    text += label(left - 8, y + 4, "end", exponent == 0 ? "1" : fmt::format("1e{}", exponent));
  }
  const std::uint64_t step = tick_step(axes.iterations);
  for (std::uint64_t iteration = 0; iteration <= axes.iterations; iteration += step) {
    const double x = axes.x(static_cast<double>(iteration));
    text += rule(x, top, x, bottom) + label(x, bottom + 20, "middle", std::to_string(iteration));
  }
  text += label((left + right) / 2, bottom + 44, "middle", "Iteration");
  return text + fmt::format("<g transform='translate(24 {}) rotate(-90)'>{}</g>\n",
                            (top + bottom) / 2, label(0, 0, "middle", "Relative gap"));
}

std::string curve(const Axes& axes, std::span<const Progress> points) {
  std::string text = "<polyline fill='none' stroke='#1f6feb' stroke-width='2' points='";
  for (const Progress& point : points) {
    text += fmt::format("{:.1f},{:.1f} ", axes.x(point.iteration), axes.y(exponent_of(point.gap)));
  }
  const Progress& last = points.back();
  return text + fmt::format("'/>\n<circle cx='{:.1f}' cy='{:.1f}' r='3.5' fill='#1f6feb'/>\n",
                            axes.x(last.iteration), axes.y(exponent_of(last.gap)));
}

std::string page(std::string_view title, std::string_view body) {
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='sans-serif' font-size='13' fill='#222'>\n<title>{2}</title>\n"
      "<rect width='{0}' height='{1}' fill='#fff'/>\n<g font-size='16'>{3}</g>\n{4}</svg>\n",
      width, height, title, label(left, top - 20, "start", title), body);
}

}  // namespace

void ConvergencePlot::add(const Progress& progress) {
  if (!std::isfinite(progress.gap)) return;
  last_ = progress;
  if (seen_++ % stride_ != 0) return;
  kept_.push_back(progress);
  if (kept_.size() < max_points) return;
  for (std::size_t place = 0; place < max_points / 2; ++place) kept_[place] = kept_[2 * place];
  kept_.resize(max_points / 2);
  stride_ *= 2;
}

std::string ConvergencePlot::svg() const {
  if (!last_) return page("No iteration was needed", "");
  std::vector<Progress> points = kept_;
  if (points.back().iteration != last_->iteration) points.push_back(*last_);
  const Axes axes(points);
  return page(
      fmt::format("Gap {:.2e} after {}", last_->gap, counted(last_->iteration, "iteration")),
      grid(axes) + curve(axes, points));
}

}  // namespace menger
