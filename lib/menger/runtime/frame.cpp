#include "menger/runtime/frame.hpp"

#include <fmt/core.h>

namespace menger {

std::string to_string(const RunKey& key) {
  return fmt::format("{}/{}/{}", key.origin, key.incarnation, key.number);
}

}  // namespace menger
