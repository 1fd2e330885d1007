#pragma once

#include <cstdint>

namespace menger {

/// A node's own number for a link. Unlike a PortIndex it stays while other links come and go.
using LinkHandle = std::uint32_t;

}  // namespace menger
