#pragma once

#include <array>
#include <string>

#include "menger/formats/read_topology.hpp"

namespace menger {

inline constexpr std::array writable_formats{FileFormat::yaml, FileFormat::graphml,
                                             FileFormat::json, FileFormat::csv, FileFormat::dot};

/// A file that reads back as the same nodes and links, with their ids, directions, costs,
/// capacities and risk groups, and but for CSV with the nodes' coordinates and order. Throws Error
/// if the format is not writable, or cannot hold one of the names.
std::string write_topology(const Topology& topology, FileFormat format);

}  // namespace menger
