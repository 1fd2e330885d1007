#pragma once

#include <string>
#include <vector>

#include "menger/graph/survey.hpp"
#include "menger/render/json_writer.hpp"

namespace menger {

/// One line, with its newline. docs/cli.md describes the fields.
std::string survey_json(const Survey& survey);

void write_survey_node(JsonWriter& json, const SurveyNode& node);
void write_survey_links(JsonWriter& json, const std::vector<SurveyLink>& links);

}  // namespace menger
