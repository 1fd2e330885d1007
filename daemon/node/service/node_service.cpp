#include "node/service/node_service.hpp"

#include <fmt/core.h>

#include <future>

#include "common/version.hpp"
#include "menger/api/convert.hpp"
#include "menger/api/convert_protection.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "node/service/node_api.hpp"
#include "server/calls.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

/// A synchronous server cannot be told of a cancellation; it has to ask.
constexpr Duration cancellation_poll = 50ms;

void describe(const LinkStatus& link, v1::Neighbour& message) {
  const Port& port = link.state == LinkState::up ? link.agreed : link.config.port;
  message.set_name(port.neighbour);
  message.set_link(port.link);
  message.set_cost_millionths(port.cost);
  if (port.reverse_cost) message.set_reverse_cost_millionths(*port.reverse_cost);
  message.set_direction(to_wire_enum<v1::Direction>(port.direction));
  message.set_state(to_wire_enum<v1::LinkState>(link.state));
  message.set_since_change_millis(link.since_change.count());
  // It may quote a peer, and one byte that is not UTF-8 would spoil the whole reply.
  message.set_last_error(printable(link.last_error));
  message.set_discovered(link.config.is_discovered);
  message.set_times_up(link.counters.times_up);
  message.set_frames_sent(link.counters.frames_sent);
  message.set_frames_received(link.counters.frames_received);
  message.set_bytes_sent(link.counters.bytes_sent);
  message.set_bytes_received(link.counters.bytes_received);
}

void describe(const LinkLoss& loss, v1::Loss& message) {
  message.set_basis_points(loss.basis_points);
  message.set_excessive(loss.is_excessive);
}

void describe(const LinkForwarding& forwarding, v1::Neighbour& message) {
  message.set_forwarding(forwarding.works());
  message.set_forwarding_problem(printable(forwarding.problem));
  to_wire_set(forwarding.families, v1::FAMILY_IPV4, *message.mutable_families());
  message.set_mtu(forwarding.mtu);
  message.set_lost_hellos(forwarding.lost_hellos);
  message.set_drained(forwarding.is_drained);
  message.set_awaits_restart(forwarding.awaits_restart);
  message.set_routes_problem(forwarding.routes_problem);
  message.set_congested(forwarding.is_congested);
  message.set_interface_mtu(forwarding.interface_mtu);
  describe(forwarding.loss_in, *message.mutable_loss_in());
  if (forwarding.loss_out) describe(*forwarding.loss_out, *message.mutable_loss_out());
}

void describe(const NodeStatus& status, v1::NodeStatus& message) {
  message.set_name(status.name);
  message.set_version(std::string(version()));
  message.set_incarnation(status.incarnation);
  message.set_uptime_millis(status.uptime.count());
  for (std::size_t link = 0; link < status.links.size(); ++link) {
    v1::Neighbour& neighbour = *message.add_neighbours();
    describe(status.links[link], neighbour);
    describe(status.link_forwarding[link], neighbour);
    neighbour.set_held_out_millis(status.held_out_for[link].count());
  }
  for (const char* each : {"constraints", "duplication"}) message.add_capabilities(each);
  message.set_forwarding_configured(status.is_forwarding_configured);
  for (const ProtectionShare& share : status.forwarding.shares)
    to_proto(share, *message.add_protections());
  message.set_drained(status.forwarding.is_drained);
  message.set_active_runs(status.active_runs);
  message.set_open_queries(status.open_queries);
  v1::Counters& counters = *message.mutable_counters();
  counters.set_runs_started(status.counters.runs_started);
  counters.set_runs_joined(status.counters.runs_joined);
  counters.set_runs_aborted(status.counters.runs_aborted);
  counters.set_runs_refused(status.counters.runs_refused);
  counters.set_messages_sent(status.counters.messages_sent);
}

void describe(const PathRecord& record, v1::PathRecord& message) {
  message.set_target(record.target);
  message.set_predecessor(record.predecessor);
  message.set_predecessor_link(record.predecessor_link);
  message.set_successor(record.successor);
  message.set_successor_link(record.successor_link);
}

}  // namespace

std::string NodeService::own_name(const std::string& asked) const {
  if (asked.empty() || asked == node_.name()) return node_.name();
  throw Error(
      fmt::format("this daemon is node '{}' and searches only from itself; ask the daemon of '{}'",
                  node_.name(), asked));
}

Task NodeService::read_task(const v1::FindPathsRequest& request) const {
  Task task{from_proto(request.request()), from_proto(request.options())};
  task.request.from = own_name(task.request.from);
  task.constraints = from_proto(request.constraints());
  check_request(task.request);
  check_exclusions(task.request, task.constraints);
  return task;
}

Completion NodeService::run(const grpc::ServerContext& context, Task task) {
  const Instant deadline = node_.now() + time_to_answer(context, max_query_time);
  const auto promise = std::make_shared<std::promise<Completion>>();
  std::future<Completion> answer = promise->get_future();
  std::future<QueryId> query = node_.call([&](Node& node) {
    return node.submit(std::move(task), deadline,
                       [promise](Completion done) { promise->set_value(std::move(done)); });
  });
  while (answer.wait_for(cancellation_poll) != std::future_status::ready) {
    if (context.IsCancelled() && query.valid())
      node_.call([id = query.get()](Node& node) { node.cancel(id); });
  }
  Completion completion = answer.get();
  if (completion.error) throw Error(*completion.error);
  return completion;
}

grpc::Status NodeService::FindPaths(grpc::ServerContext* context,
                                    const v1::FindPathsRequest* request, v1::Answer* reply) {
  return serve([&] {
    if (request->request().targets_size() > 1 || request->request().to_all()) {
      throw Error("FindPaths takes one target; StreamPaths takes several");
    }
    to_proto(run(*context, read_task(*request)).answers.at(0), *reply);
  });
}

grpc::Status NodeService::StreamPaths(grpc::ServerContext* context,
                                      const v1::FindPathsRequest* request,
                                      grpc::ServerWriter<v1::Answer>* stream) {
  return serve([&] {
    Task task = read_task(*request);
    const auto run_and_send = [&] {
      v1::Answer reply;
      for (const Answer& answer : run(*context, task).answers) {
        to_proto(answer, reply);
        if (!stream->Write(reply)) throw Error(ErrorKind::cancelled, "the call was cancelled");
      }
    };
    if (task.options.protocol == Protocol::one_shot || task.request.to_all) return run_and_send();
    for (const std::string& target : request->request().targets()) {
      task.request.to = {target};
      run_and_send();
    }
  });
}

grpc::Status NodeService::RunSurvey(grpc::ServerContext* context,
                                    const v1::RunSurveyRequest* request, v1::Survey* reply) {
  return serve([&] {
    Task task{{own_name(request->root())},
              {.mode = read_mode(request->mode())},
              read_survey_kind(request->kind())};
    to_proto(run(*context, std::move(task)).survey.value(), *reply);
  });
}

grpc::Status NodeService::GetStatus(grpc::ServerContext* /*context*/,
                                    const v1::GetStatusRequest* /*request*/,
                                    v1::NodeStatus* reply) {
  return serve([&] { describe(node_.call(std::mem_fn(&Node::status)).get(), *reply); });
}

grpc::Status NodeService::GetRecords(grpc::ServerContext* /*context*/,
                                     const v1::GetRecordsRequest* request, v1::Records* reply) {
  return serve([&] {
    if (request->run().empty()) throw Error("the request names no run");
    const auto records =
        node_.call([&](Node& node) { return node.runtime().records(request->run()); }).get();
    if (!records) {
      throw Error(ErrorKind::not_found,
                  fmt::format("node '{}' took no part in run '{}', or has forgotten it",
                              node_.name(), request->run()));
    }
    for (const PathRecord& record : *records) describe(record, *reply->add_records());
  });
}

NamedService make_node_service(NodeThread& node) {
  return {std::make_shared<NodeService>(node), v1::Node::service_full_name()};
}

}  // namespace menger
