#include "menger/api/convert.hpp"

#include "menger/api/wire_enum.hpp"
#include "menger/v1/paths.pb.h"

namespace menger {
namespace {

using Strings = google::protobuf::RepeatedPtrField<std::string>;

void assign(Strings& field, const std::vector<std::string>& strings) {
  field.Assign(strings.begin(), strings.end());
}

std::vector<std::string> to_vector(const Strings& field) { return {field.begin(), field.end()}; }

Disjoint read_disjoint(v1::Disjoint value) {
  return from_wire_enum("disjointness", value, v1::Disjoint_MAX, PathRequest{}.disjoint);
}

}  // namespace

void to_proto(const Constraints& constraints, v1::Constraints& message) {
  assign(*message.mutable_excluded_nodes(), constraints.excluded_nodes);
  assign(*message.mutable_excluded_links(), constraints.excluded_links);
  if (constraints.min_capacity) message.set_min_capacity(*constraints.min_capacity);
}

Constraints from_proto(const v1::Constraints& message) {
  Constraints constraints{to_vector(message.excluded_nodes()), to_vector(message.excluded_links())};
  if (message.has_min_capacity()) constraints.min_capacity = message.min_capacity();
  return constraints;
}

void to_proto(const PathRequest& request, v1::PathRequest& message) {
  message.set_source(request.from);
  assign(*message.mutable_targets(), request.to);
  message.set_disjoint(to_wire_enum<v1::Disjoint>(request.disjoint));
  message.set_count(request.count);
  message.set_to_all(request.to_all);
  message.set_complete(request.complete);
  assign(*message.mutable_source_set(), request.from_set);
  assign(*message.mutable_target_set(), request.to_set);
}

PathRequest from_proto(const v1::PathRequest& message) {
  return {.from = message.source(),
          .to = to_vector(message.targets()),
          .disjoint = read_disjoint(message.disjoint()),
          .count = message.count(),
          .to_all = message.to_all(),
          .complete = message.complete(),
          .from_set = to_vector(message.source_set()),
          .to_set = to_vector(message.target_set())};
}

void to_proto(const ProtocolOptions& options, v1::ProtocolOptions& message) {
  message.set_protocol(to_wire_enum<v1::Protocol>(options.protocol));
  message.set_mode(to_wire_enum<v1::Mode>(options.mode));
  message.set_no_notices(!options.notices);
  message.set_no_permanent_marks(!options.permanent_marks);
}

ProtocolOptions from_proto(const v1::ProtocolOptions& message) {
  const ProtocolOptions defaults;
  return {.protocol =
              from_wire_enum("protocol", message.protocol(), v1::Protocol_MAX, defaults.protocol),
          .mode = read_mode(message.mode()),
          .notices = !message.no_notices(),
          .permanent_marks = !message.no_permanent_marks()};
}

void to_proto(const SolverOptions& options, v1::SolverOptions& message) {
  message.set_solver(to_wire_enum<v1::Solver>(options.solver));
  to_proto(options.constraints, *message.mutable_constraints());
  message.set_relax(options.relax);
}

SolverOptions from_proto(const v1::SolverOptions& message) {
  return {.solver = from_wire_enum("solver", message.solver(), v1::Solver_MAX, Solver::cheapest),
          .constraints = from_proto(message.constraints()),
          .relax = message.relax()};
}

Mode read_mode(int number) {
  return from_wire_enum("mode", number, v1::Mode_MAX, ProtocolOptions{}.mode);
}

void to_proto(const Stats& stats, v1::Stats& message) {
  if (stats.steps) message.set_steps(*stats.steps);
  message.set_messages(stats.messages);
  message.set_micros(stats.micros);
}

Stats from_proto(const v1::Stats& message) {
  Stats stats{.messages = message.messages(), .micros = message.micros()};
  if (message.has_steps()) stats.steps = message.steps();
  return stats;
}

void to_proto(const Path& path, v1::Path& message) {
  assign(*message.mutable_nodes(), path.nodes);
  assign(*message.mutable_links(), path.links);
  message.set_cost_millionths(path.cost);
  assign(*message.mutable_risks(), path.risks);
}

Path from_proto(const v1::Path& message) {
  return {to_vector(message.nodes()), to_vector(message.links()), message.cost_millionths(),
          to_vector(message.risks())};
}

void to_proto(const Answer& answer, v1::Answer& message) {
  message.Clear();
  message.set_source(answer.from);
  message.set_target(answer.to);
  message.set_disjoint(to_wire_enum<v1::Disjoint>(answer.disjoint));
  for (const Path& path : answer.paths) to_proto(path, *message.add_paths());
  message.set_cost_millionths(answer.cost());
  message.set_maximum(answer.maximum);
  v1::Cut& cut = *message.mutable_cut();
  for (const CutLink& link : answer.cut.links) {
    v1::CutLink& out = *cut.add_links();
    out.set_id(link.id);
    out.set_near_end(link.from);
    out.set_far_end(link.to);
  }
  assign(*cut.mutable_nodes(), answer.cut.nodes);
  to_proto(answer.stats, *message.mutable_stats());
  message.set_run(answer.run);
  if (answer.constraints != Constraints{}) {
    to_proto(answer.constraints, *message.mutable_constraints());
  }
  if (answer.shared) {
    assign(*message.mutable_shared()->mutable_links(), answer.shared->links);
    assign(*message.mutable_shared()->mutable_nodes(), answer.shared->nodes);
  }
  message.set_stopped(answer.stopped);
  assign(*message.mutable_source_set(), answer.from_set);
  assign(*message.mutable_target_set(), answer.to_set);
  assign(*message.mutable_shared_risks(), answer.shared_risks());
  message.set_no_risk_groups(answer.no_risk_groups);
  if (answer.topology_version) message.set_topology_version(*answer.topology_version);
}

Answer from_proto(const v1::Answer& message) {
  Answer answer{.from = message.source(),
                .to = message.target(),
                .disjoint = read_disjoint(message.disjoint()),
                .maximum = message.maximum(),
                .stats = from_proto(message.stats()),
                .run = message.run(),
                .constraints = from_proto(message.constraints()),
                .stopped = message.stopped(),
                .from_set = to_vector(message.source_set()),
                .to_set = to_vector(message.target_set()),
                .no_risk_groups = message.no_risk_groups()};
  if (message.has_shared()) {
    answer.shared =
        Shared{to_vector(message.shared().links()), to_vector(message.shared().nodes())};
  }
  if (message.has_topology_version()) answer.topology_version = message.topology_version();
  for (const v1::Path& path : message.paths()) answer.paths.push_back(from_proto(path));
  for (const v1::CutLink& link : message.cut().links()) {
    answer.cut.links.push_back({link.id(), link.near_end(), link.far_end()});
  }
  answer.cut.nodes = to_vector(message.cut().nodes());
  return answer;
}

}  // namespace menger
