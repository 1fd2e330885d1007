#pragma once

#include <string>

#include "menger/graph/survey.hpp"

namespace menger {

/// A heading and a table, for people: of nodes for labels and distances, else of links.
std::string survey_text(const Survey& survey);

}  // namespace menger
