#pragma once

#include <span>
#include <string>
#include <string_view>

#include "menger/graph/error.hpp"

namespace menger {

/// "; did you mean 'a' or 'b'?" with the known words nearest to `typed`; empty if none is near.
std::string did_you_mean(std::string_view typed, std::span<const std::string_view> known);

/// For a name that is none of `names`. If it is a label that several nodes share, which are then
/// called "label#id", it lists those; otherwise it suggests near names.
Error unknown_node(std::string_view typed, std::span<const std::string_view> names);

}  // namespace menger
