#pragma once

#include <string>

#include "menger/graph/answer.hpp"

namespace menger {

/// One JSON object and a line end. docs/cli.md lists the fields.
std::string answer_json(const Answer& answer);

}  // namespace menger
