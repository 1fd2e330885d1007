#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "menger/flow/assignment.hpp"
#include "menger/flow/flow.hpp"

namespace menger {

// One JSON object and a line end. docs/cli.md lists the fields.

std::string flow_json(const Flow& flow, std::optional<std::uint64_t> topology_version = {});
std::string assignment_json(const Assignment& assignment,
                            std::optional<std::uint64_t> topology_version = {});

}  // namespace menger
