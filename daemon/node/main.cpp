// mengerd: one node of a network. It knows only its own links.
//
// Four kinds of thread: the node's own, which owns all state; gRPC's, which post to it; those that
// wait for the controller, the kernel or DNS on its behalf; and this one, which waits for a signal.

#include <fmt/core.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <tuple>

#include "common/program.hpp"
#include "common/version.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "node/config.hpp"
#include "node/forwarding/leftovers.hpp"
#include "node/service/node_api.hpp"
#include "node/service/node_metrics.hpp"
#include "server/lifecycle.hpp"
#include "server/log.hpp"

namespace menger {
namespace {

struct Flags {
  std::string config;
  bool check = false;
  bool clear = false;
  bool unless_awaited = false;
};

/// What a reload cannot change.
auto fixed_part(const std::optional<ForwardingConfig>& config) {
  const ForwardingConfig settings = config.value_or(ForwardingConfig{});
  return std::tuple(settings.hellos, settings.loss, settings.marks, settings.state_file,
                    settings.routes_all);
}

/// The settings that differ and that only a restart can change.
std::vector<std::string_view> needing_restart(const NodeConfig& running, const NodeConfig& wanted) {
  std::vector<std::string_view> keys;
  const auto compare = [&keys](std::string_view key, const auto& one, const auto& other) {
    if (one != other) keys.push_back(key);
  };
  compare("listen", running.network.listen, wanted.network.listen);
  compare("listen_grpc", running.network.listen_grpc, wanted.network.listen_grpc);
  compare("api", running.api, wanted.api);
  compare("metrics", running.metrics, wanted.metrics);
  compare("controller", running.controller, wanted.controller);
  compare("log.format", running.log.format, wanted.log.format);
  compare("forwarding", fixed_part(running.forwarding), fixed_part(wanted.forwarding));
  compare("timers", running.network.timers, wanted.network.timers);
  compare("limits",
          std::tie(running.network.limits, running.runtime.max_runs, running.runtime.kept_records),
          std::tie(wanted.network.limits, wanted.runtime.max_runs, wanted.runtime.kept_records));
  return keys;
}

void reload(const std::string& path, const NodeConfig& running, Gate& gate, NodeThread& node,
            ProtectionBook& book) {
  const NodeConfig config = read_node_config(path);
  if (config.name != running.name) throw Error("changing the node's name takes a restart");
  gate.update(config.security);
  set_log_level(config.log.level);
  node.reload(config);
  book.reload(config);
  for (const std::string_view key : needing_restart(running, config)) {
    write_log(LogLevel::warning, fmt::format("the change to '{}' takes a restart", key));
  }
  write_log(LogLevel::info, fmt::format("reloaded {}", path));
}

/// Returns whether it has stopped in order to restart.
bool run_daemon(const std::string& path, const NodeConfig& config, const Signals& signals) {
  // gRPC's threads come and go, and would spread the heap over ever more of glibc's arenas.
  mallopt(M_ARENA_MAX, 1);
  // Each link takes a descriptor or two, and a shell's soft limit is 1,024.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  Gate gate(config.security);
  clear_unadoptable(path, config);
  const auto record =
      config.forwarding
          ? std::make_unique<HostRecord>(config.forwarding->state_file, default_state_file(path))
          : nullptr;
  NodeThread node(config, gate, record.get());
  std::unique_ptr<Metrics> metrics;
  if (config.metrics)
    metrics = std::make_unique<Metrics>(*config.metrics, gate, [&node] { return sample(node); });
  ProtectionBook book(node, config);
  const ApiServer api({make_node_service(node), make_protection_service(node, book, gate),
                       make_routes_service(node, record.get(), gate)},
                      gate,
                      {.address = config.api, .long_calls = max_queries, .metrics = metrics.get()});
  write_log(LogLevel::info,
            fmt::format("mengerd {} runs '{}': neighbours on {}, API on {}", version(), config.name,
                        to_string(config.network.listen), to_string(config.api)));
  if (!config.security.tls && !(is_loopback(config.network.listen) && is_loopback(config.api) &&
                                is_loopback(config.network.listen_grpc.value_or(config.api)))) {
    write_log(LogLevel::warning, "listening beyond loopback without encryption or authentication");
  }
  node.confirm_start();

  const bool restarts = serve_until_stopped(signals, gate, metrics.get(), [&] {
                          reload(path, config, gate, node, book);
                        }) == SIGUSR1;
  if (restarts && node.forwards()) node.hand_over();
  if (!restarts) node.withdraw();
  node.shut_down();
  return restarts;
}

void run_until_stopped(const std::string& path) {
  // Early, so that a second restart in quick succession waits its turn.
  const Signals signals{SIGTERM, SIGINT, SIGHUP, SIGUSR1};
  const NodeConfig config = read_node_config(path);
  start_log(config.log);
  // A container ends with its first process, and its routes with it.
  if (!run_daemon(path, config, signals) || ::getpid() != 1) return;
  flush_log();
  ::closefrom(STDERR_FILENO + 1);
  ::execlp(program_invocation_name, program_invocation_name, "--config", path.c_str(), nullptr);
  throw Error(ErrorKind::unavailable, "cannot start mengerd anew");
}

void check(const std::string& path) {
  const NodeConfig config = read_node_config(path);
  start_log(config.log);
  check_certificate(config.security);
  const std::size_t links = config.network.links.size();
  write_output(fmt::format("{} is valid: node '{}' with {} link{}\n", printable(path),
                           printable(config.name), links, links == 1 ? "" : "s"));
}

int run(const Flags& flags) {
  if (flags.check && flags.clear) throw Error("give either --check or --clear");
  if (flags.unless_awaited && !flags.clear) throw Error("--unless-awaited goes with --clear");
  if (flags.clear) {
    start_log({});
    clear_host(flags.config, flags.unless_awaited);
  } else {
    flags.check ? check(flags.config) : run_until_stopped(flags.config);
  }
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace menger

int main(int argc, char** argv) {
  menger::Command program("mengerd", "Find disjoint paths together with this node's neighbours");
  auto& flags = program.state<menger::Flags>();
  program.text("--config FILE", flags.config, "This node's name, addresses and links").require();
  program.flag("--check", flags.check, "Only validate the configuration");
  program.flag("--clear", flags.clear,
               "Only remove the routes, rules and sysctls that a dead daemon has left");
  program.flag("--unless-awaited", flags.unless_awaited,
               "With --clear: not while the neighbours still wait for a restart");
  program.on_run([&flags] { return menger::run(flags); });
  return menger::run_program(program, argc, argv);
}
