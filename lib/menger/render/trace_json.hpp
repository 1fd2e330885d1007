#pragma once

#include <cstdint>
#include <string>

#include "menger/sim/simulate.hpp"

namespace menger {

/// One line, with its newline. `run` tells apart the runs that share a file. Of the message's own
/// fields it leaves out those that are zero or empty.
std::string trace_json(std::uint64_t run, const TraceEvent& event);

}  // namespace menger
