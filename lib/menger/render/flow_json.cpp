#include "menger/render/flow_json.hpp"

#include "menger/render/answer_json.hpp"

namespace menger {
namespace {

/// The fields that LinkFlow and LinkLoad share.
template <typename UsedLink>
void write_link(JsonWriter& json, const UsedLink& link) {
  json.key("id").string(link.id).key("from").string(link.from).key("to").string(link.to);
  json.key("flow").number(link.flow).key("capacity").number(link.capacity);
  json.key("utilisation").number(link.flow == 0 ? 0 : link.flow / link.capacity);
}

void write_certificate(JsonWriter& json, const Flow& flow) {
  if (!flow.from.empty()) write_cut(json.key("cut"), {.links = flow.cut});
  if (flow.goal != FlowGoal::min_cost) return;
  json.key("potentials").begin_object();
  for (const Potential& potential : flow.potentials)
    json.key(potential.node).number(potential.value);
  json.end_object();
}

std::string finish(JsonWriter& json, double micros, std::optional<std::uint64_t> version) {
  json.key("stats").begin_object().key("micros").number(micros).end_object();
  if (version) json.key("topology_version").number(*version);
  return json.end_object().text() + '\n';
}

}  // namespace

std::string flow_json(const Flow& flow, std::optional<std::uint64_t> topology_version) {
  JsonWriter json;
  json.begin_object().key("goal").string(name_of(flow.goal));
  if (!flow.from.empty()) json.key("from").string(flow.from).key("to").string(flow.to);
  json.key("value").number(flow.value).key("cost").number(flow.cost);
  json.key("approximate").boolean(flow.approximate).key("converged").boolean(!flow.hit_limit);
  json.key("gap").number(flow.gap).key("iterations").number(flow.iterations);
  json.key("augmentations").number(flow.augmentations).key("links").begin_array();
  for (const LinkFlow& link : flow.links) {
    write_link(json.begin_object(), link);
    json.end_object();
  }
  json.end_array();
  if (!flow.approximate) write_certificate(json, flow);
  return finish(json, flow.micros, topology_version);
}

std::string assignment_json(const Assignment& assignment,
                            std::optional<std::uint64_t> topology_version) {
  JsonWriter json;
  json.begin_object().key("objective").number(assignment.objective);
  json.key("gap").number(assignment.gap).key("iterations").number(assignment.iterations);
  json.key("converged").boolean(assignment.converged);
  json.key("capacitated").boolean(assignment.capacitated).key("links").begin_array();
  for (const LinkLoad& link : assignment.links) {
    write_link(json.begin_object(), link);
    json.key("delay").number(link.delay).key("queue_delay").number(link.queue_delay).end_object();
  }
  json.end_array();
  return finish(json, assignment.micros, topology_version);
}

}  // namespace menger
