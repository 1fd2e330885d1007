#pragma once

#include <string_view>

#include "common/arguments.hpp"

namespace menger {

inline constexpr int exit_answered = 0;
inline constexpr int exit_not_met = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_unavailable = 3;

/// The body of main(): parses the command line and runs the command that it names. An exception
/// becomes one line on standard error and the exit status of its ErrorKind.
int run_program(Command& program, int argc, const char* const* argv);

/// Writes to standard output at once. Throws Error if it cannot, as on a full disk.
void write_output(std::string_view text);

}  // namespace menger
