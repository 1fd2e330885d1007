#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/format_flag.hpp"
#include "cli/where.hpp"
#include "common/program.hpp"
#include "menger/formats/pairs.hpp"
#include "menger/render/answer_json.hpp"
#include "menger/render/answer_text.hpp"
#include "menger/render/text_layout.hpp"
#include "menger/sim/simulate.hpp"

namespace menger {
namespace {

struct PathsFlags {
  WhereFlags where;
  NodePair pair;
  std::string pairs_file;
  /// All but the two ends.
  Task task;
  SimulateOptions simulation;
  std::uint32_t required = 0;
  OutputFormat format = OutputFormat::text;
};

void check_flags(const Command& command, const PathsFlags& flags) {
  if (!flags.pairs_file.empty()) {
    command.refuse("--from", "does not go with --pairs, whose lines name the sources");
    command.refuse("--to", "does not go with --pairs, whose lines name the targets");
  } else if (flags.pair.to.empty() || (flags.pair.from.empty() && flags.where.daemon.empty())) {
    throw Error("say which paths: give --from and --to, or --pairs");
  }
  if (flags.pairs_file == "-" && flags.where.topology == "-") {
    throw Error("--pairs and --topology cannot both read standard input");
  }
  if (flags.where.topology.empty()) {
    command.refuse("--seed", "decides the simulator's delays, so it needs --topology");
  }
  const std::uint32_t count = flags.task.request.count;
  if (count != 0 && count < flags.required) {
    throw Error(fmt::format("--require {} cannot be met with --count {}", flags.required, count));
  }
}

/// The pairs asked about, and the file that they came from, if any.
struct Questions {
  std::vector<NodePair> pairs;
  std::string file;

  /// Puts the file and line before any Error.
  template <typename Step>
  void for_each(const Step& step) const {
    for (const NodePair& pair : pairs) {
      if (file.empty()) {
        step(pair);
      } else {
        at_line(file, pair.line, [&] { step(pair); });
      }
    }
  }
};

Questions read_questions(const PathsFlags& flags) {
  if (flags.pairs_file.empty()) return {.pairs = {flags.pair}};
  TextFile file = read_text(flags.pairs_file);
  Questions questions{.file = file.name};
  questions.pairs = parse_pairs(std::move(file));
  return questions;
}

Task task_for(const NodePair& pair, const PathsFlags& flags) {
  Task task = flags.task;
  task.request.from = pair.from;
  task.request.to = {pair.to};
  return task;
}

std::vector<Answer> ask(Where& where, const Task& task, const PathsFlags& flags) {
  if (const Topology* topology = where.topology()) {
    return simulate(*topology, task, flags.simulation).answers;
  }
  try {
    return where.daemon_of(task.request.from).find_paths(task, flags.where.timeout);
  } catch (const Error& error) {
    if (where.is_lone_daemon() || error.kind() != ErrorKind::unavailable) throw;
    throw Error(error.kind(), fmt::format("node '{}': {}", task.request.from, error.what()));
  }
}

/// Tells whether --require is met.
class Requirement {
 public:
  explicit Requirement(std::uint32_t required) : required_(required) {}

  void note(const Answer& answer) {
    if (answer.paths.size() >= required_ || failures_++ > 0) return;
    first_failure_ = fmt::format("{} from '{}' to '{}'", counted(answer.paths.size(), "path"),
                                 answer.from, answer.to);
  }

  void check() const {
    if (failures_ == 0) return;
    const std::string others =
        failures_ == 1 ? "" : ", and too few for " + counted(failures_ - 1, "other pair");
    throw Error(ErrorKind::not_met,
                fmt::format("--require {} is not met: {}{}", required_, first_failure_, others));
  }

 private:
  std::uint32_t required_;
  std::size_t failures_ = 0;
  std::string first_failure_;
};

int run_paths(const Command& command, const PathsFlags& flags) {
  check_flags(command, flags);
  Where where(command, flags.where);
  const Questions questions = read_questions(flags);
  // A mistake on the last line should show before the first answer.
  questions.for_each([&](const NodePair& pair) {
    where.check_node(pair.from);
    where.check_node(pair.to);
    if (!pair.from.empty()) check_request(task_for(pair, flags).request);
  });

  Requirement requirement(flags.required);
  std::string gap;
  questions.for_each([&](const NodePair& pair) {
    for (const Answer& answer : ask(where, task_for(pair, flags), flags)) {
      write_output(flags.format == OutputFormat::json ? answer_json(answer)
                                                      : gap + answer_text(answer));
      gap = "\n";
      requirement.note(answer);
    }
  });
  requirement.check();
  return exit_answered;
}

}  // namespace

void add_paths_command(Command& program) {
  Command& command = program.subcommand("paths", "Find the most disjoint paths between two nodes");
  auto& flags = command.state<PathsFlags>();
  command.text("--from NODE", flags.pair.from, "The source (default with --daemon: its own node)");
  command.text("--to NODE", flags.pair.to, "The target");
  command.text("--pairs FILE", flags.pairs_file, "Answer each from<TAB>to line, in order");
  command.choice("--disjoint", flags.task.request.disjoint, "What two paths may not share");
  command.number("--count K", flags.task.request.count, "Stop at K paths", 1);
  command.number("--require K", flags.required, "Exit with status 1 if there are fewer than K");
  command.choice("--protocol", flags.task.options.protocol, "How the nodes search");
  command.choice("--mode", flags.task.options.mode, "How the nodes keep time");
  command.number("--seed N", flags.simulation.seed, "Decides the simulator's delays")
      .show_default(std::to_string(flags.simulation.seed));
  add_format_flag(command, flags.format);
  add_where_flags(command, flags.where);
  command.on_run([&command, &flags] { return run_paths(command, flags); });
}

}  // namespace menger
