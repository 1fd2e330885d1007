#include "menger/picture/picture.hpp"

#include <array>

namespace menger {

// Six from Okabe and Ito, "Color Universal Design", without their yellow, which is faint on white;
// three from the muted scheme of Tol, "Colour Schemes".
Pen numbered_pen(std::size_t number) {
  static constexpr std::array<std::string_view, pen_colours> colours{
      "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
      "#56B4E9", "#332288", "#882255", "#999933"};
  static constexpr auto dashes = std::to_array<std::string_view>({"", "12 6", "3 5", "14 5 3 5"});
  return {colours[number % colours.size()], dashes[number / colours.size() % dashes.size()]};
}

}  // namespace menger
