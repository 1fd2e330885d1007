#include <fmt/core.h>

#include <memory>

#include "cli/answer_printer.hpp"
#include "cli/commands.hpp"
#include "cli/protocol_finder.hpp"
#include "common/program.hpp"
#include "menger/formats/pairs.hpp"

namespace menger {
namespace {

struct PathsFlags {
  WhereFlags where;
  /// With --pairs, all but the two ends.
  PathRequest request;
  std::string pairs_file;
  ProtocolOptions options;
  SimulatorFlags simulator;
  std::uint32_t required = 0;
  OutputFormat format = OutputFormat::text;
};

void check_flags(const Command& command, const PathsFlags& flags) {
  const PathRequest& request = flags.request;
  const bool has_source = !request.from.empty() || !flags.where.daemon.empty();
  if (!flags.pairs_file.empty()) {
    command.refuse("--from", "does not go with --pairs, whose lines name the sources");
    command.refuse("--to", "does not go with --pairs, whose lines name the targets");
    command.refuse("--to-all", "does not go with --pairs, whose lines name the targets");
  } else if (!has_source || (request.to.empty() && !request.to_all)) {
    throw Error("say which paths: give --from with --to or --to-all, or give --pairs");
  }
  if (request.to_all) command.refuse("--to", "does not go with --to-all; give one");
  if (flags.pairs_file == "-" && flags.where.topology == "-") {
    throw Error("--pairs and --topology cannot both read standard input");
  }
  check_simulator_flags(command, flags.simulator, flags.where, flags.pairs_file);
  if (request.count != 0 && request.count < flags.required) {
    throw Error(
        fmt::format("--require {} cannot be met with --count {}", flags.required, request.count));
  }
}

/// The request that the flags make, or one for each line of --pairs.
class Requests {
 public:
  explicit Requests(const PathsFlags& flags) : common_(flags.request) {
    if (flags.pairs_file.empty()) return;
    TextFile file = read_text(flags.pairs_file);
    file_ = file.name;
    pairs_ = parse_pairs(std::move(file));
  }

  /// Puts the file and line, if there are any, before an Error.
  void for_each(const std::function<void(const PathRequest&)>& step) const {
    if (file_.empty()) step(common_);
    PathRequest request = common_;
    for (const NodePair& pair : pairs_) {
      request.from = pair.from;
      request.to = {pair.to};
      at_line(file_, pair.line, [&] { step(request); });
    }
  }

 private:
  PathRequest common_;
  std::string file_;
  std::vector<NodePair> pairs_;
};

std::unique_ptr<PathFinder> choose_finder(const Command& command, const PathsFlags& flags,
                                          Where& where) {
  ProtocolOptions options = flags.options;
  if (flags.request.to_all && !command.given("--protocol")) options.protocol = Protocol::one_shot;
  return std::make_unique<ProtocolFinder>(where, options, flags.simulator);
}

int run_paths(const Command& command, const PathsFlags& flags) {
  check_flags(command, flags);
  Where where(command, flags.where);
  const Requests requests(flags);
  const std::unique_ptr<PathFinder> finder = choose_finder(command, flags, where);
  // A mistake on the last line should show before the first answer.
  requests.for_each([&](const PathRequest& request) {
    where.check_node(request.from);
    for (const std::string& target : request.to) where.check_node(target);
    finder->check(request);
  });

  AnswerPrinter printer(flags.format, flags.required);
  requests.for_each([&](const PathRequest& request) {
    finder->find(request, [&](const Answer& answer) { printer.print(answer); });
  });
  printer.check_requirement();
  return exit_answered;
}

void add_protocol_flags(Command& command, ProtocolOptions& options) {
  command.choice("--protocol", options.protocol, "How the nodes search; --to-all implies one-shot");
  command.choice("--mode", options.mode, "How the nodes keep time");
  command.option("--no-notices", "For dfs: send no notices that a node is visited",
                 [&options](const std::string&) { options.notices = false; });
  command.option("--no-permanent-marks", "For dfs: search again where a round has failed",
                 [&options](const std::string&) { options.permanent_marks = false; });
}

}  // namespace

void add_paths_command(Command& program) {
  Command& command = program.subcommand("paths", "Find the most disjoint paths between two nodes");
  auto& flags = command.state<PathsFlags>();
  PathRequest& request = flags.request;
  command.text("--from NODE", request.from, "The source (default with --daemon: its own node)");
  command.texts("--to NODE", request.to, "A target; repeat it for several");
  command.flag("--to-all", request.to_all, "Every other node is a target");
  command.text("--pairs FILE", flags.pairs_file, "Answer each from<TAB>to line, in order");
  command.choice("--disjoint", request.disjoint, "What two paths may not share");
  command.number("--count K", request.count, "Stop at K paths", 1);
  command.number("--require K", flags.required, "Exit with status 1 if there are fewer than K");
  command.flag("--complete", request.complete, "Top one-shot's paths up to a proven maximum");
  add_protocol_flags(command, flags.options);
  add_simulator_flags(command, flags.simulator);
  add_format_flag(command, flags.format);
  add_where_flags(command, flags.where);
  command.on_run([&command, &flags] { return run_paths(command, flags); });
}

}  // namespace menger
