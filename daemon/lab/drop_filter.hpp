#pragma once

// Drops packets as they arrive, where the sender cannot tell, and before a daemon's programs see
// any copy among them. These are lines for `tc -batch`.

#include <string>
#include <string_view>

namespace menger::lab {

/// It fails, and need not succeed, if the interface has one.
std::string add_drop_qdisc(std::string_view interface);
/// Prints nothing if the interface has no filter.
std::string show_drop_filter(std::string_view interface);
/// Replaces the interface's filter, or with 0 removes any.
std::string set_drop_filter(std::string_view interface, double percent);

}  // namespace menger::lab
