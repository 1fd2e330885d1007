#pragma once

#include "common/arguments.hpp"

namespace menger {

/// Reads the command line into the options of `program` and returns the command that it names.
/// Returns null after printing help or the version. Throws Error on wrong usage.
const Command* parse_arguments(Command& program, int argc, const char* const* argv);

}  // namespace menger
