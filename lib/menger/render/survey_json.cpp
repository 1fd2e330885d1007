#include "menger/render/survey_json.hpp"

#include "menger/render/answer_json.hpp"

namespace menger {

void write_survey_node(JsonWriter& json, const SurveyNode& node) {
  json.begin_object().key("name").string(node.name);
  if (node.label) json.key("label").number(*node.label);
  if (node.distance) json.key("distance").cost(*node.distance);
  json.end_object();
}

void write_survey_links(JsonWriter& json, const std::vector<SurveyLink>& links) {
  json.begin_array();
  for (const SurveyLink& link : links) {
    json.begin_object();
    json.key("id").string(link.id).key("from").string(link.from).key("to").string(link.to);
    json.key("cost").cost(link.cost).key("rank").number(link.rank);
    json.end_object();
  }
  json.end_array();
}

std::string survey_json(const Survey& survey) {
  JsonWriter json;
  json.begin_object().key("kind").string(name_of(survey.kind)).key("root").string(survey.root);
  json.key("nodes").begin_array();
  for (const SurveyNode& node : survey.nodes) write_survey_node(json, node);
  json.end_array();
  write_survey_links(json.key("links"), survey.links);
  write_stats(json.key("stats"), survey.stats);
  return json.end_object().text() + '\n';
}

}  // namespace menger
