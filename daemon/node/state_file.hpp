#pragma once

// The protections that clients have asked for, kept across restarts.

#include <string>
#include <vector>

#include "menger/protection/protection.hpp"

namespace menger {

/// None if there is no file. One that cannot be understood is reported and renamed, so that nothing
/// overwrites it. Throws Error if even that fails.
std::vector<Protection> read_state_file(const std::string& path, const std::string& own_name);

/// All or nothing. Throws Error.
void write_state_file(const std::string& path, const std::string& own_name,
                      const std::vector<Protection>& protections);

}  // namespace menger
