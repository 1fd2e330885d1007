#pragma once

#include "common/arguments.hpp"
#include "menger/formats/read_topology.hpp"

namespace menger {

/// Declares the flags that say how to read a topology file.
void add_read_flags(Command& command, ReadOptions& options);

/// Throws Error if one of them was given, for a command that turns out to read no file.
void refuse_read_flags(const Command& command);

/// read_topology(), with the reader's warnings printed to standard error. Every command uses it.
LoadedTopology load_topology(const std::string& path, const ReadOptions& options);

/// What a message calls the file.
std::string file_name(const std::string& path);

}  // namespace menger
