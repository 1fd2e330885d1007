// menger-controller: the central solvers, as a gRPC service over the whole topology.
//
// Each call runs on a thread of gRPC's, against an immutable snapshot from the TopologyStore. This
// thread waits for signals and reads the topology file, so a reload never holds a query up.

#include <fmt/core.h>
#include <malloc.h>

#include <cstdlib>

#include "common/program.hpp"
#include "common/version.hpp"
#include "controller/config.hpp"
#include "controller/controller_api.hpp"
#include "menger/render/safe_text.hpp"
#include "server/signals.hpp"

namespace menger {
namespace {

struct Flags {
  std::string config;
  bool check = false;
};

LoadedTopology read_file(const ControllerConfig& config) {
  LoadedTopology loaded = read_topology(config.topology_file, config.read_options);
  for (const std::string& warning : loaded.reading.warnings) {
    write_log(LogLevel::warning, fmt::format("{}: {}", config.topology_file, warning));
  }
  return loaded;
}

std::string describe(const ControllerConfig& config, const Topology& topology) {
  return fmt::format("{} nodes and {} links from {}", topology.node_count(), topology.link_count(),
                     config.topology_file);
}

/// Goes to the configured source, whatever SetTopology has set.
void load(const ControllerConfig& config, TopologyStore& store) {
  if (config.topology_file.empty()) {
    store.follow_reports();
    write_log(LogLevel::info, "following the daemons' reports");
    return;
  }
  LoadedTopology loaded = read_file(config);
  const std::string text = describe(config, loaded.topology);
  const std::uint64_t number = store.set(std::move(loaded.topology), TopologySource::file,
                                         {std::move(loaded.flow), std::move(loaded.traffic)});
  // Reading takes far more memory than the topology keeps.
  malloc_trim(0);
  write_log(LogLevel::info, fmt::format("read {}: version {}", text, number));
}

void reload(const ControllerConfig& config, TopologyStore& store) {
  try {
    load(config, store);
  } catch (const std::exception& error) {
    write_log(LogLevel::error, fmt::format("keeping the old topology: {}", error.what()));
    store.note_failed_reload(error.what());
  }
}

void serve(const ControllerConfig& config) {
  const Signals signals{SIGTERM, SIGINT, SIGHUP};
  TopologyStore store(config.size_limits);
  load(config, store);
  const Gate gate(config.security);
  const auto api = serve_api(store, gate, config);
  write_log(LogLevel::info, fmt::format("menger-controller {} has its API on {}", version(),
                                        to_string(config.api)));
  if (!config.security.tls && !is_loopback(config.api)) {
    write_log(LogLevel::warning, "listening beyond loopback without encryption or authentication");
  }

  int received = 0;
  while ((received = signals.wait()) == SIGHUP) reload(config, store);
  log_stop(received);
}

int run(const Flags& flags) {
  const ControllerConfig config = read_controller_config(flags.config);
  start_log(config.log);
  if (flags.check) {
    const std::string source = config.topology_file.empty()
                                   ? "a topology from the daemons' reports"
                                   : describe(config, read_file(config).topology);
    write_output(fmt::format("{} is valid: {}\n", printable(flags.config), printable(source)));
  } else {
    serve(config);
  }
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace menger

int main(int argc, char** argv) {
  menger::Command program("menger-controller", "Find disjoint paths over the whole topology");
  auto& flags = program.state<menger::Flags>();
  program.text("--config FILE", flags.config, "The address, the topology's source and the limits")
      .require();
  program.flag("--check", flags.check, "Only validate the configuration and its topology file");
  program.on_run([&flags] { return menger::run(flags); });
  return menger::run_program(program, argc, argv);
}
