#include "menger/graph/enum_names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "menger/graph/error.hpp"

namespace menger {

std::size_t find_choice(std::string_view what, std::string_view text,
                        std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, text);
  if (found == names.end()) {
    throw Error(fmt::format("unknown {} '{}'; choose from {}", what, text, fmt::join(names, ", ")));
  }
  return found - names.begin();
}

}  // namespace menger
