#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "cli/commands.hpp"
#include "cli/controller_status.hpp"
#include "cli/format_flag.hpp"
#include "cli/where.hpp"
#include "common/program.hpp"
#include "menger/formats/json_writer.hpp"
#include "menger/formats/safe_text.hpp"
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

std::string report_text(const NodeReport& report, const std::string& address) {
  std::vector<TextRow> rows{{"NEIGHBOUR", "LINK", "COST", "DIRECTION", "STATE", "FOR"}};
  for (const NeighbourReport& each : report.neighbours) {
    rows.push_back({each.port.neighbour, each.port.link, format_cost(each.port.cost),
                    std::string(direction_name(each.port.direction)), each.state,
                    format_span(each.since_change), each.last_error});
  }
  const RuntimeCounters& counters = report.counters;
  return fmt::format(
      "{} at {}: {} of {} up; mengerd {}, running for {}\n{}"
      "Runs: {} active, {} started, {} joined, {} aborted, {} refused; {} sent.\n",
      printable(report.name), printable(address),
      std::ranges::count_if(report.neighbours, &NeighbourReport::up),
      counted(report.neighbours.size(), "link"), printable(report.version),
      format_span(report.uptime), report.neighbours.empty() ? "" : format_table(rows, "  "),
      report.active_runs, counters.runs_started, counters.runs_joined, counters.runs_aborted,
      counters.runs_refused, counted(counters.messages_sent, "message"));
}

void write(JsonWriter& json, const NeighbourReport& neighbour) {
  const Port& port = neighbour.port;
  json.begin_object().key("name").string(port.neighbour).key("link").string(port.link);
  json.key("cost").cost(port.cost).key("direction").string(direction_name(port.direction));
  json.key("state").string(neighbour.state);
  json.key("since_change_seconds").number(in_seconds(neighbour.since_change));
  json.key("last_error").string(neighbour.last_error).end_object();
}

std::string report_json(const NodeReport& report, const std::string& address) {
  JsonWriter json;
  json.begin_object().key("name").string(report.name).key("api").string(address);
  json.key("version").string(report.version);
  // A string, because many readers of JSON round a 64-bit number.
  json.key("incarnation").string(std::to_string(report.incarnation));
  json.key("uptime_seconds").number(in_seconds(report.uptime));
  json.key("neighbours").begin_array();
  for (const NeighbourReport& neighbour : report.neighbours) write(json, neighbour);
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
