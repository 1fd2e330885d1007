#include "node/service/node_metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace menger {
namespace {

RoutesReport routes_or_problem(NodeThread& node) {
  try {
    return node.routes();
  } catch (const Error& error) {
    return {.problems = {error.what()}};
  }
}

/// Adds each sample with the labels that were last set.
struct Sampler {
  std::vector<Sample> samples;
  decltype(Sample::labels) labels;

  void operator()(std::string_view name, auto value, std::string_view help) {
    samples.push_back({name, help, static_cast<double>(value), labels});
  }
};

void sample_node(const NodeStatus& status, Sampler& add) {
  const RuntimeCounters& counters = status.counters;
  add("menger_open_queries", status.open_queries, "Queries to this node that await their answer.");
  add("menger_active_runs", status.active_runs, "Runs that this node takes part in.");
  add("menger_runs_started_total", counters.runs_started, "Runs from this node, retries included.");
  add("menger_runs_joined_total", counters.runs_joined, "Other nodes' runs joined.");
  add("menger_runs_aborted_total", counters.runs_aborted, "Runs that ended without an answer.");
  add("menger_runs_refused_total", counters.runs_refused, "Other nodes' runs refused.");
  add("menger_messages_sent_total", counters.messages_sent, "Protocol messages sent.");
  add("menger_link_setbacks_total", status.failed_attempts,
      "Connections with neighbours that failed or were refused.");
  add("menger_forwarding_configured", status.is_forwarding_configured ? 1 : 0,
      "Whether the node is meant to forward.");
  add("menger_protected_hops", status.forwarding.hops,
      "Protected paths that start, end or pass here.");
  add("menger_failovers_total", status.forwarding.counters.failovers,
      "Times that a protection, or the routes over a failed link, moved to backups.");
  add("menger_kernel_repairs_total", status.forwarding.counters.repairs,
      "Times that routes or rules which something else had removed were put back.");
  add("menger_drained", status.forwarding.is_drained ? 1 : 0, "Whether the whole node is drained.");
  const DroppedCopies& dropped = status.forwarding.dropped_copies;
  for (const auto& [cause, count] : {std::pair("truncated", dropped.truncated),
                                     {"looping", dropped.looping},
                                     {"foreign", dropped.foreign}}) {
    add.labels = {{"cause", cause}};
    add("menger_copies_dropped_total", count, "Copies that were thrown away as unfit.");
  }
}

void sample_routes(const RoutesReport& report, std::uint64_t updates, Sampler& add) {
  const auto count = [&](const auto& test) { return std::ranges::count_if(report.routes, test); };
  add("menger_routes", count([](const RouteStatus& each) { return each.works && !each.is_local; }),
      "Prefixes of other nodes that packets have a way to.");
  add("menger_routes_with_backup",
      count([](const RouteStatus& each) { return each.works && each.backup; }),
      "Those of them with a backup in place.");
  add("menger_routes_unusable", count([](const RouteStatus& each) { return !each.works; }),
      "Prefixes that are known but have no way: filtered, withdrawn, or failed by the kernel.");
  add("menger_routing_problems", report.problems.size(),
      "Problems that `menger routes` lists at its end.");
  add("menger_route_updates_sent_total", updates, "Updates sent to neighbours.");
  std::map<std::string, std::size_t> exposed;
  for (const RouteStatus& route : report.routes) {
    for (const std::string& risk : route.shared_risks) ++exposed[risk];
  }
  for (const auto& [risk, routes] : exposed) {
    add.labels = {{"risk", risk}};
    add("menger_routes_shared_risk", routes, "Routes whose primary and backup both have the risk.");
  }
  add.labels = {};
}

void sample_protection(const ProtectionStatus& each, Sampler& add) {
  add.labels = {{"to", each.protection.to}};
  add("menger_protection_up", each.is_up() ? 1 : 0, "Whether all its traffic gets through.");
  add("menger_protection_paths", std::ranges::count_if(each.paths, &ProtectedPath::working),
      "Its working paths.");
  add("menger_protection_may_share_risks", each.may_share_risks ? 1 : 0,
      "Whether paths that were to share no risk group are only link-disjoint.");
  add("menger_protection_wanted_paths", each.protection.count,
      "The paths asked for; 0 for all there are.");
  for (const std::string& risk : each.shared_risks()) {
    add.labels = {{"to", each.protection.to}, {"risk", risk}};
    add("menger_protection_shared_risk", 1, "The risk lies on more than one of its working paths.");
  }
  for (const ProtectedPath& path : each.paths) {
    if (!path.copies) continue;
    for (const auto& [direction, counts] :
         {std::pair("out", path.copies->out), {"back", path.copies->back}}) {
      add.labels = {{"to", each.protection.to},
                    {"path", fmt::format("{}", fmt::join(path.path.links, " "))},
                    {"direction", direction}};
      add("menger_copies_sent_total", counts.sent, "Copies sent over the path.");
      add("menger_copies_first_total", counts.first, "Those that came first, and were delivered.");
      add("menger_copies_discarded_total", counts.discarded, "Those that came after another.");
      add("menger_copies_missing_total", counts.missing, "Those that never came.");
    }
  }
}

void sample_link(const NodeStatus& status, std::size_t place, Sampler& add) {
  const LinkStatus& link = status.links[place];
  const LinkForwarding& forwarding = status.link_forwarding[place];
  add.labels = {{"link", link.config.port.link}, {"neighbour", link.config.port.neighbour}};
  add("menger_link_up", link.state == LinkState::up ? 1 : 0, "Whether the link is up.");
  add("menger_link_held_out", status.held_out_for[place].count() > 0 ? 1 : 0,
      "Whether searches leave it out because it keeps flapping.");
  add("menger_link_forwarding", forwarding.works() ? 1 : 0,
      "Whether it carries protected traffic.");
  add("menger_link_drained", forwarding.is_drained ? 1 : 0, "Whether either end has drained it.");
  add("menger_link_mtu_bytes", forwarding.mtu,
      "The largest packet that gets through; 0 if unknown.");
  add("menger_link_lost_hellos_total", forwarding.lost_hellos, "Fast hellos that never came.");
  add("menger_link_ups_total", link.counters.times_up, "Times that the link came up.");
  add("menger_link_sent_frames_total", link.counters.frames_sent, "Frames of runs sent.");
  add("menger_link_received_frames_total", link.counters.frames_received,
      "Frames of runs received.");
  add("menger_link_sent_bytes_total", link.counters.bytes_sent, "Bytes of runs sent.");
  add("menger_link_received_bytes_total", link.counters.bytes_received, "Bytes of runs received.");
  add("menger_link_congested", forwarding.is_congested ? 1 : 0,
      "Whether a queue holds up or drops its fast hellos.");
  add("menger_link_lossy", forwarding.is_lossy() ? 1 : 0,
      "Whether traffic avoids it for its loss.");
  add.labels.emplace_back("direction", "");
  for (const auto& [direction, loss] :
       {std::pair("in", std::optional(forwarding.loss_in)), {"out", forwarding.loss_out}}) {
    add.labels.back().second = direction;
    if (loss)
      add("menger_link_loss_ratio", loss->percent() / 100,
          "The share of the latest fast hellos or probes that never came.");
  }
}

}  // namespace

std::vector<Sample> sample(NodeThread& node) {
  const NodeStatus status = node.call(std::mem_fn(&Node::status)).get();

  Sampler add;
  if (status.forwarding.routes_all)
    sample_routes(routes_or_problem(node), status.forwarding.counters.route_updates, add);
  sample_node(status, add);
  for (const ProtectionStatus& each : status.forwarding.protections) sample_protection(each, add);
  for (std::size_t place = 0; place < status.links.size(); ++place) sample_link(status, place, add);
  return std::move(add.samples);
}

}  // namespace menger
