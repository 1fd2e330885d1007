#pragma once

#include <string>

namespace menger {

/// Gives `writer` the line with which a program fails, in place of standard error. A server's must
/// follow its log, and must not block.
void set_error_writer(void (*writer)(const std::string& line));

}  // namespace menger
