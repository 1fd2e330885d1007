#pragma once

#include <span>
#include <string>
#include <string_view>

namespace menger {

/// "; did you mean 'a' or 'b'?" with the known words nearest to `typed`; empty if none is near.
std::string did_you_mean(std::string_view typed, std::span<const std::string_view> known);

}  // namespace menger
