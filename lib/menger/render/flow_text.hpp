#pragma once

#include <string>

#include "menger/flow/assignment.hpp"
#include "menger/flow/flow.hpp"

namespace menger {

// For people: the result, a table of the links, and how it was reached.

std::string flow_text(const Flow& flow);
std::string assignment_text(const Assignment& assignment);

// Their first lines.

std::string flow_headline(const Flow& flow);
std::string assignment_headline(const Assignment& assignment);

}  // namespace menger
