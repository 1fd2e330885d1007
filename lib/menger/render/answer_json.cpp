#include "menger/render/answer_json.hpp"

namespace menger {
namespace {

void write(JsonWriter& json, const Path& path) {
  json.begin_object();
  json.key("nodes").strings(path.nodes).key("links").strings(path.links);
  json.key("cost").cost(path.cost);
  json.end_object();
}

void write(JsonWriter& json, const Shared& shared) {
  json.begin_object().key("links").strings(shared.links);
  json.key("nodes").strings(shared.nodes).end_object();
}

}  // namespace

void write_constraints(JsonWriter& json, const Constraints& constraints) {
  if (constraints == Constraints{}) return;
  json.key("constraints").begin_object().key("exclude_nodes").strings(constraints.excluded_nodes);
  json.key("exclude_links").strings(constraints.excluded_links);
  if (constraints.min_capacity) json.key("min_capacity").number(*constraints.min_capacity);
  json.end_object();
}

void write_cut(JsonWriter& json, const Cut& cut) {
  json.begin_object().key("links").begin_array();
  for (const CutLink& link : cut.links) {
    json.begin_object();
    json.key("id").string(link.id).key("from").string(link.from).key("to").string(link.to);
    json.end_object();
  }
  json.end_array().key("nodes").strings(cut.nodes).end_object();
}

void write_stats(JsonWriter& json, const Stats& stats) {
  json.begin_object();
  if (stats.steps) json.key("steps").number(*stats.steps);
  json.key("messages").number(stats.messages).key("micros").number(stats.micros);
  json.end_object();
}

std::string answer_json(const Answer& answer) {
  JsonWriter json;
  json.begin_object().key("from").string(answer.from).key("to").string(answer.to);
  if (!answer.from_set.empty()) json.key("from_set").strings(answer.from_set);
  if (!answer.to_set.empty()) json.key("to_set").strings(answer.to_set);
  json.key("disjoint").string(name_of(answer.disjoint));
  json.key("count").number(answer.paths.size()).key("cost").cost(answer.cost());
  json.key("maximum").boolean(answer.maximum);
  json.key("paths").begin_array();
  for (const Path& path : answer.paths) write(json, path);
  json.end_array();
  write_cut(json.key("cut"), answer.cut);
  json.key("shared_risks").strings(answer.shared_risks());
  write_constraints(json, answer.constraints);
  if (answer.shared) write(json.key("shared"), *answer.shared);
  if (answer.stopped || is_risk_disjoint(answer.disjoint))
    json.key("stopped").boolean(answer.stopped);
  if (answer.no_risk_groups) json.key("no_risk_groups").boolean(true);
  if (answer.topology_version) json.key("topology_version").number(*answer.topology_version);
  write_stats(json.key("stats"), answer.stats);
  if (!answer.run.empty()) json.key("run").string(answer.run);
  return json.end_object().text() + '\n';
}

}  // namespace menger
