#pragma once

#include <string_view>

namespace menger {

/// Of this build, as in "0.1.0".
std::string_view version();

}  // namespace menger
