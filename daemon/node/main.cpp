// mengerd: one node of a network. It knows only its own links.
//
// Four kinds of thread: the Node's own, which owns all state; gRPC's, which post to it; the
// LinkReporter's, if there is a controller; and this one, which waits for a signal.

#include <fmt/core.h>
#include <malloc.h>

#include <csignal>
#include <cstdlib>

#include "common/program.hpp"
#include "common/version.hpp"
#include "config.hpp"
#include "menger/render/safe_text.hpp"
#include "node.hpp"
#include "node_api.hpp"
#include "server/log.hpp"
#include "server/signals.hpp"

namespace menger {
namespace {

struct Flags {
  std::string config;
  bool check = false;
};

void serve(const NodeConfig& config) {
  // gRPC's threads come and go, and would spread the heap over ever more of glibc's arenas.
  mallopt(M_ARENA_MAX, 1);
  const Signals signals{SIGTERM, SIGINT};
  start_log(config.log);
  const Gate gate(config.security);
  Node node(config, gate);
  const auto api = serve_api(node, gate, config.api);
  write_log(LogLevel::info,
            fmt::format("mengerd {} runs '{}': neighbours on {}, API on {}", version(), config.name,
                        to_string(config.network.listen), to_string(config.api)));
  if (!config.security.tls && !(is_loopback(config.network.listen) && is_loopback(config.api))) {
    write_log(LogLevel::warning, "listening beyond loopback without encryption or authentication");
  }

  log_stop(signals.wait());
  node.shut_down();
}

int run(const Flags& flags) {
  const NodeConfig config = read_node_config(flags.config);
  if (flags.check) {
    const std::size_t links = config.network.links.size();
    write_output(fmt::format("{} is valid: node '{}' with {} link{}\n", printable(flags.config),
                             printable(config.name), links, links == 1 ? "" : "s"));
  } else {
    serve(config);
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
  program.on_run([&flags] { return menger::run(flags); });
  return menger::run_program(program, argc, argv);
}
