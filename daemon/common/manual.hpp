#pragma once

// A program's manual page and shell completion, derived from its declared command line.

#include <string>

#include "common/arguments.hpp"

namespace menger {

/// In roff, with the man macros: one page for the program and all its commands.
std::string manual_page(const Command& program);

/// A script for bash to source. It needs no other script.
std::string bash_completion(const Command& program);

}  // namespace menger
