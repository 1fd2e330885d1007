#include "common/version.hpp"

namespace menger {

std::string_view version() { return MENGER_VERSION; }

}  // namespace menger
