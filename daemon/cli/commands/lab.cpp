#include "lab/lab.hpp"

#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/support/format_flag.hpp"
#include "cli/support/lab_status.hpp"
#include "cli/support/read_flags.hpp"
#include "common/program.hpp"
#include "lab/compose/compose_driver.hpp"
#include "lab/process/process_driver.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/graph/error.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

struct LabFlags {
  std::string folder;
  std::string file;
  std::string node;
  std::string image;
  lab::LabForwarding forwarding;
  lab::LinkChoice links;
  std::vector<std::string> command;
  bool silent = false;
  double loss_percent = 0;
  bool controller = false;
  ReadOptions reading;
  lab::DriverKind driver = lab::DriverKind::process;
  lab::DriverKind rendered_driver = lab::DriverKind::compose;
  OutputFormat format = OutputFormat::text;
  std::chrono::milliseconds timeout = std::chrono::seconds(60);
};

void say(std::string_view sentence) { write_output(printable(sentence) + '\n'); }

void up(const lab::LabFolder& folder, const LabFlags& flags) {
  if (!flags.image.empty() && flags.driver != lab::DriverKind::compose) {
    throw Error("--image goes only with --driver compose");
  }
  if (flags.forwarding.allows_sys_admin && flags.driver != lab::DriverKind::compose) {
    throw Error("--allow-sys-admin goes only with --driver compose");
  }
  if (flags.driver == lab::DriverKind::process &&
      (flags.forwarding.hello_ms || flags.forwarding.routes_all)) {
    throw Error(fmt::format("{} is for labs that forward: use --driver netns or compose",
                            flags.forwarding.routes_all ? "--routes" : "--hello-ms"));
  }
  const Topology topology = load_topology(flags.file, flags.reading).topology;
  warn_of_overload(flags.file, topology, "a lab");
  lab::bring_up(folder, topology, flags.driver,
                flags.image.empty() ? lab::default_image : flags.image, flags.forwarding,
                flags.timeout);
  say(fmt::format("The lab in {} is up: {}, {} and a controller.", folder.path().string(),
                  counted(topology.node_count(), "daemon"),
                  counted(topology.link_count(), "link")));
}

void render(const lab::LabFolder& folder, const LabFlags& flags) {
  if (flags.rendered_driver != lab::DriverKind::compose) {
    throw Error("only a compose lab can be rendered");
  }
  lab::render_compose_lab(folder, load_topology(flags.file, flags.reading).topology,
                          flags.image.empty() ? lab::default_image : flags.image, flags.forwarding);
  say(fmt::format("Wrote {} and the files that it names.", folder.compose_file().string()));
}

void down(const lab::LabFolder& folder, const LabFlags& /*flags*/) {
  const std::string place = folder.path().string();
  say(lab::bring_down(folder) ? fmt::format("The lab in {} is down.", place)
                              : fmt::format("There is no lab in {}.", place));
}

void status(const lab::LabFolder& folder, const LabFlags& flags) {
  write_output(format_lab_status(folder, flags.format));
}

void expect_one_subject(const LabFlags& flags) {
  if (flags.controller != flags.node.empty()) throw Error("give either a NODE or --controller");
}

void stop(const lab::LabFolder& folder, const LabFlags& flags) {
  expect_one_subject(flags);
  if (flags.controller) {
    return say(lab::stop_controller(folder) ? "Stopped the controller."
                                            : "The controller was not running.");
  }
  say(lab::stop_node(folder, flags.node, flags.timeout)
          ? fmt::format("Stopped {}.", flags.node)
          : fmt::format("{} was not running.", flags.node));
}

void start(const lab::LabFolder& folder, const LabFlags& flags) {
  expect_one_subject(flags);
  if (flags.controller) {
    return say(lab::start_controller(folder, flags.timeout)
                   ? "Started the controller."
                   : "The controller was already running.");
  }
  say(lab::start_node(folder, flags.node, flags.timeout)
          ? fmt::format("Started {}.", flags.node)
          : fmt::format("{} was already running.", flags.node));
}

void restart(const lab::LabFolder& folder, const LabFlags& flags) {
  if (!lab::restart_node(folder, flags.node, flags.timeout))
    throw Error(fmt::format("'{}' is not running; use `menger lab start`", flags.node));
  say(fmt::format("Restarted {}.", flags.node));
}

const lab::LinkChoice& links_of(const LabFlags& flags) {
  const lab::LinkChoice& links = flags.links;
  if (links.one_end.empty() ? links.id.empty() : links.other_end.empty()) {
    throw Error("give the two ends of a link, or --link ID");
  }
  return links;
}

std::size_t set_cut(const lab::LabFolder& folder, const LabFlags& flags, lab::LinkCut cut) {
  return lab::set_cut(folder, links_of(flags), cut, flags.timeout);
}

void impair(const lab::LabFolder& folder, const LabFlags& flags) {
  const std::size_t count = lab::impair(folder, links_of(flags), flags.loss_percent);
  say(fmt::format("Impaired {} with {}% loss each way.", counted(count, "link"),
                  flags.loss_percent));
}

void cut(const lab::LabFolder& folder, const LabFlags& flags) {
  const std::size_t count =
      set_cut(folder, flags, flags.silent ? lab::LinkCut::silent : lab::LinkCut::carrier);
  say(count == 0
          ? "That was already cut."
          : fmt::format("Cut {}{}.", counted(count, "link"), flags.silent ? " silently" : ""));
}

void heal(const lab::LabFolder& folder, const LabFlags& flags) {
  const std::size_t count = set_cut(folder, flags, lab::LinkCut::none);
  say(count == 0 ? "That was not cut." : fmt::format("Healed {}.", counted(count, "link")));
}

void exec(const lab::LabFolder& folder, const LabFlags& flags) {
  lab::exec_in_node(folder, flags.node, flags.command);
}

void hold_ports(const lab::LabFolder& folder, const LabFlags& /*flags*/) {
  lab::hold_ports(folder);
}

void add_timeout_flag(Command& command, LabFlags& flags) {
  command.seconds("--timeout SECONDS", flags.timeout,
                  "How long to wait for the links, and then for the controller");
}

void add_container_flags(Command& command, LabFlags& flags) {
  command.text("--image NAME", flags.image, "What a compose lab's containers run")
      .show_default(lab::default_image);
  command.flag("--allow-sys-admin", flags.forwarding.allows_sys_admin,
               "On Docker before 23, give the nodes CAP_SYS_ADMIN, so that they can duplicate");
}

void add_subject_flags(Command& command, LabFlags& flags) {
  command.text("NODE", flags.node, "The node's name");
  command.flag("--controller", flags.controller, "The lab's controller instead of a node");
  add_timeout_flag(command, flags);
}

void add_link_flags(Command& command, LabFlags& flags) {
  command.text("A", flags.links.one_end, "The node at one end");
  command.text("B", flags.links.other_end, "The node at the other end");
  command.text("--link ID", flags.links.id, "Only the link with this id");
  add_timeout_flag(command, flags);
}

}  // namespace

void add_lab_command(Command& program) {
  Command& group = program.subcommand("lab", "Run a whole network of daemons on this machine");
  auto& flags = group.state<LabFlags>();
  const auto add = [&](std::string_view name, std::string_view summary, auto action) -> Command& {
    Command& command = group.subcommand(name, summary);
    command.text("--lab DIR", flags.folder, "The lab's folder, if not your default one");
    command.on_run([&flags, action] {
      action(lab::LabFolder(flags.folder), flags);
      return exit_answered;
    });
    return command;
  };

  Command& up_command = add("up", "Start a controller and a daemon for each node", up);
  up_command.text("FILE", flags.file, "The topology").require();
  up_command.choice("--driver", flags.driver, "What the daemons run in");
  up_command.option("--hello-ms N", "The interval of fast hellos (default: 100)",
                    [&flags](const std::string& word) {
                      flags.forwarding.hello_ms = parse_whole_number(word, 1, 60'000);
                    });
  up_command.flag("--routes", flags.forwarding.routes_all,
                  "Give every node a route and a backup to every other");
  add_container_flags(up_command, flags);
  add_read_flags(up_command, flags.reading);
  add_timeout_flag(up_command, flags);

  Command& render_command = add("render", "Write a compose lab's files, and start nothing", render);
  render_command.text("FILE", flags.file, "The topology").require();
  render_command.choice("--driver", flags.rendered_driver, "Only compose has files to render");
  add_container_flags(render_command, flags);
  add_read_flags(render_command, flags.reading);

  add("down", "End the lab and remove everything that it made", down);
  add_format_flag(add("status", "List the nodes, their addresses and links", status), flags.format);
  add_subject_flags(add("stop", "Stop one node's daemon, or the controller", stop), flags);
  add_subject_flags(
      add("start", "Start a stopped node or controller and wait for its links", start), flags);

  Command& restart_command =
      add("restart", "Restart a node's daemon while its kernel forwards", restart);
  restart_command.text("NODE", flags.node, "The node's name").require();
  add_timeout_flag(restart_command, flags);

  Command& cut_command = add("cut", "Cut the links between two nodes", cut);
  add_link_flags(cut_command, flags);
  cut_command.flag("--silent", flags.silent, "Drop packets instead of taking the carrier away");
  Command& impair_command = add("impair", "Have the links between two nodes lose packets", impair);
  add_link_flags(impair_command, flags);
  impair_command.real("--loss PERCENT", flags.loss_percent, "Drop this share, at random", 0, 100)
      .require();
  add_link_flags(add("heal", "Mend the cut or impaired links between two nodes", heal), flags);

  Command& exec_command = add("exec", "Run a command in a node's network", exec);
  exec_command.text("NODE", flags.node, "The node's name").require();
  exec_command.texts("COMMAND", flags.command, "The program and its arguments, after --").require();

  add(lab::hold_ports_command, "Internal: `up` runs this to keep its ports reserved", hold_ports);
}

}  // namespace menger
