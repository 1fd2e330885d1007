#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace menger {

// An enumeration whose values count from 0 gets its spellings, for flags, files and JSON, from an
// overload of `names_of` beside it that returns them as a std::array.

template <typename Enum>
std::string_view name_of(Enum value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

/// The place of `text` among `names`. Throws Error, listing them, if it is not there.
std::size_t find_choice(std::string_view what, std::string_view text,
                        std::span<const std::string_view> names);

template <typename Enum>
Enum parse_enum(std::string_view what, std::string_view text) {
  return static_cast<Enum>(find_choice(what, text, names_of(Enum{})));
}

}  // namespace menger
