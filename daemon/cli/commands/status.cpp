#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/commands/commands.hpp"
#include "cli/support/controller_status.hpp"
#include "cli/support/format_flag.hpp"
#include "cli/support/where.hpp"
#include "common/program.hpp"
#include "menger/formats/syntax/json_writer.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/render/protection.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

struct StatusFlags {
  WhereFlags where{.timeout = std::chrono::seconds(5)};
  std::string node;
  OutputFormat format = OutputFormat::text;
};

std::string_view direction_name(Direction direction) {
  constexpr auto names = std::to_array<std::string_view>({"both", "out", "in"});
  return names.at(static_cast<std::size_t>(direction));
}

double in_seconds(std::chrono::duration<double> span) { return span.count(); }

std::string forwarding_text(const LinkForwarding& forwarding) {
  if (!forwarding.works()) return "no";
  return fmt::format("yes: {}, MTU {}", families_text(forwarding.families, " and "),
                     forwarding.mtu);
}

std::string loss_text(const LinkForwarding& forwarding) {
  const LinkLoss out = forwarding.loss_out.value_or(LinkLoss{});
  if (forwarding.loss_in == LinkLoss{} && out == LinkLoss{}) return "";
  return fmt::format(
      "it loses {}% in{}{}", forwarding.loss_in.percent(),
      forwarding.loss_out ? fmt::format(" and {}% out", out.percent()) : "",
      forwarding.is_lossy() ? ", so traffic avoids it until it has stayed clean" : "");
}

std::string cost_text(const Port& port) {
  if (!port.reverse_cost) return format_cost(port.cost);
  return fmt::format("{} out, {} in", format_cost(port.cost), format_cost(*port.reverse_cost));
}

std::string remark_on(const NeighbourReport& neighbour, bool is_forwarding_configured) {
  if (!neighbour.up())
    return neighbour.forwarding.awaits_restart ? neighbour.forwarding.problem
                                               : neighbour.last_error;
  std::vector<std::string> remarks;
  if (neighbour.port.is_held_out) {
    remarks.push_back(
        fmt::format("it keeps flapping, so it is held out of searches for another {} s",
                    ceil<std::chrono::seconds>(neighbour.held_out_for).count()));
  }
  if (neighbour.forwarding.is_drained) remarks.emplace_back("it is drained");
  if (neighbour.forwarding.is_congested) remarks.emplace_back("it is congested");
  if (const std::uint32_t mtu = neighbour.forwarding.interface_mtu)
    remarks.push_back(fmt::format("it carries less than its interfaces' MTU of {}", mtu));
  remarks.push_back(loss_text(neighbour.forwarding));
  if (is_forwarding_configured) remarks.push_back(neighbour.forwarding.problem);
  remarks.push_back(neighbour.forwarding.routes_problem);
  std::erase(remarks, "");
  return fmt::format("{}", fmt::join(remarks, "; "));
}

std::string links_text(const NodeReport& report) {
  if (report.neighbours.empty()) return "";
  std::vector<TextRow> rows{
      {"NEIGHBOUR", "LINK", "COST", "DIRECTION", "STATE", "FOR", "FORWARDING"}};
  for (const NeighbourReport& each : report.neighbours) {
    rows.push_back({each.port.neighbour, each.port.link, cost_text(each.port),
                    std::string(direction_name(each.port.direction)), each.state,
                    format_span(each.since_change), forwarding_text(each.forwarding),
                    remark_on(each, report.is_forwarding_configured)});
  }
  std::string text = format_table(rows, "  ");
  if (report.is_forwarding_configured) return text;
  return text + fmt::format("No link forwards: {}.\n",
                            printable(report.neighbours.front().forwarding.problem));
}

std::string protections_text(const NodeReport& report) {
  if (report.protections.empty()) return "";
  std::vector<TextRow> rows{{"FROM", "TO", "ROLE", "POLICY", "LINKS"}};
  for (const ProtectionShare& each : report.protections) {
    rows.push_back({each.from, each.to, std::string(name_of(each.role)),
                    std::string(name_of(each.policy)),
                    fmt::format("{}", fmt::join(each.links, ", ")), each.problem});
  }
  return "Protections that start, end or pass here:\n" + format_table(rows, "  ");
}

std::string report_text(const NodeReport& report, const std::string& address) {
  const auto forwards = [](const NeighbourReport& each) { return each.forwarding.works(); };
  const RuntimeCounters& counters = report.counters;
  return fmt::format(
      "{} at {}: {} of {} up, {} forwarding{}; mengerd {}, running for {}\n{}{}"
      "Runs: {} active, {} started, {} joined, {} aborted, {} refused; {} sent.\n",
      printable(report.name), printable(address),
      std::ranges::count_if(report.neighbours, &NeighbourReport::up),
      counted(report.neighbours.size(), "link"), std::ranges::count_if(report.neighbours, forwards),
      report.is_drained ? ", drained" : "", printable(report.version), format_span(report.uptime),
      links_text(report), protections_text(report), report.active_runs, counters.runs_started,
      counters.runs_joined, counters.runs_aborted, counters.runs_refused,
      counted(counters.messages_sent, "message"));
}

void write(JsonWriter& json, const ProtectionShare& share) {
  json.begin_object().key("from").string(share.from).key("to").string(share.to);
  json.key("role").string(name_of(share.role)).key("policy").string(name_of(share.policy));
  json.key("links").strings(share.links).key("problem").string(share.problem).end_object();
}

void write(JsonWriter& json, const NeighbourReport& neighbour) {
  const Port& port = neighbour.port;
  json.begin_object().key("name").string(port.neighbour).key("link").string(port.link);
  json.key("cost").cost(port.cost).key("direction").string(direction_name(port.direction));
  json.key("state").string(neighbour.state);
  json.key("since_change_seconds").number(in_seconds(neighbour.since_change));
  json.key("last_error").string(neighbour.last_error);
  const LinkForwarding& forwarding = neighbour.forwarding;
  json.key("forwarding").boolean(forwarding.works());
  json.key("forwarding_problem").string(forwarding.problem);
  json.key("routes_problem").string(forwarding.routes_problem);
  write_carriage(json, forwarding.mtu, forwarding.families);
  json.key("lost_hellos").number(forwarding.lost_hellos);
  json.key("loss_in_percent").number(forwarding.loss_in.percent()).key("loss_out_percent");
  forwarding.loss_out ? json.number(forwarding.loss_out->percent()) : json.null();
  json.key("lossy").boolean(forwarding.is_lossy());
  json.key("congested").boolean(forwarding.is_congested);
  if (forwarding.interface_mtu != 0) json.key("interface_mtu").number(forwarding.interface_mtu);
  if (port.reverse_cost) json.key("reverse_cost").cost(*port.reverse_cost);
  json.key("discovered")
      .boolean(neighbour.is_discovered)
      .key("drained")
      .boolean(forwarding.is_drained);
  json.key("awaits_restart").boolean(forwarding.awaits_restart);
  json.key("held_out").boolean(port.is_held_out);
  json.key("held_out_seconds").number(in_seconds(neighbour.held_out_for)).end_object();
}

std::string report_json(const NodeReport& report, const std::string& address) {
  JsonWriter json;
  json.begin_object().key("name").string(report.name).key("api").string(address);
  json.key("version").string(report.version);
  // A string, because many readers of JSON round a 64-bit number.
  json.key("incarnation").string(std::to_string(report.incarnation));
  json.key("uptime_seconds").number(in_seconds(report.uptime));
  json.key("drained").boolean(report.is_drained).key("neighbours").begin_array();
  for (const NeighbourReport& neighbour : report.neighbours) write(json, neighbour);
  json.end_array().key("protections").begin_array();
  for (const ProtectionShare& share : report.protections) write(json, share);
  json.end_array();
  json.key("active_runs").number(report.active_runs);
  json.key("open_queries").number(report.open_queries);
  json.key("counters").begin_object();
  json.key("runs_started").number(report.counters.runs_started);
  json.key("runs_joined").number(report.counters.runs_joined);
  json.key("runs_aborted").number(report.counters.runs_aborted);
  json.key("runs_refused").number(report.counters.runs_refused);
  json.key("messages_sent").number(report.counters.messages_sent);
  return json.end_object().end_object().text() + '\n';
}

/// `node` is the name that the daemon should have, or empty.
std::string describe_daemon(Where& where, const std::string& node, const StatusFlags& flags) {
  const NodeClient& client = where.daemon_of(node);
  const NodeReport report = client.status(flags.where.timeout);
  if (!node.empty() && report.name != node) {
    throw Error(fmt::format("the daemon at {} is node '{}', not '{}'", client.address(),
                            report.name, node));
  }
  return flags.format == OutputFormat::json ? report_json(report, client.address())
                                            : report_text(report, client.address());
}

std::string describe_failure(const lab::LabNode& node, const Error& error, OutputFormat format) {
  if (format == OutputFormat::text) return printable(node.name + ": " + error.what()) + '\n';
  JsonWriter json;
  json.begin_object().key("name").string(node.name).key("api").string(node.api);
  return json.key("error").string(error.what()).end_object().text() + '\n';
}

void show_lab(Where& where, const StatusFlags& flags) {
  const std::vector<lab::LabNode>& nodes = where.lab()->nodes;
  std::size_t silent = 0;
  for (const lab::LabNode& node : nodes) {
    std::string text = flags.format == OutputFormat::text && &node != nodes.data() ? "\n" : "";
    try {
      text += describe_daemon(where, node.name, flags);
    } catch (const Error& error) {
      text += describe_failure(node, error, flags.format);
      ++silent;
    }
    write_output(text);
  }
  if (silent > 0) {
    throw Error(ErrorKind::unavailable,
                fmt::format("{} of {} did not answer", silent, counted(nodes.size(), "node")));
  }
}

int run_status(const Command& command, const StatusFlags& flags) {
  Where where(command, flags.where);
  if (where.is_lone_controller()) {
    command.refuse("NODE", "picks a daemon of a lab, so it does not go with --controller");
    const ControllerClient controller = where.controller();
    write_output(describe_controller(controller.status(where.timeout()), controller.address(),
                                     flags.format));
  } else if (where.is_lone_daemon() || !flags.node.empty()) {
    write_output(describe_daemon(where, flags.node, flags));
  } else {
    show_lab(where, flags);
  }
  return exit_answered;
}

}  // namespace

void add_status_command(Command& program) {
  Command& command = program.subcommand("status", "Show the state of daemons or a controller");
  auto& flags = command.state<StatusFlags>();
  command.text("NODE", flags.node, "Show only this node of the lab");
  add_format_flag(command, flags.format);
  add_server_flags(command, flags.where);
  command.on_run([&command, &flags] { return run_status(command, flags); });
}

}  // namespace menger
