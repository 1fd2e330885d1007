#pragma once

#include <string>

#include "controller/state/link_registry.hpp"
#include "menger/formats/read_topology.hpp"
#include "server/api_server.hpp"
#include "server/log.hpp"

namespace menger {

/// The controller's configuration file; config/controller.yaml explains each setting.
struct ControllerConfig {
  Address api{"127.0.0.1", 7500};
  /// An absolute path; empty to follow the daemons' reports.
  std::string topology_file;
  ReadOptions read_options;
  std::optional<Address> metrics;
  Security security;
  LogOptions log;
  Keepalive keepalive;
  std::uint32_t max_queries = 64;
  std::uint32_t threads = 0;
  std::uint32_t max_reporters = 1024;
  SizeLimits size_limits;
};

/// Throws Error, naming the file and line, if anything in it is wrong.
ControllerConfig read_controller_config(const std::string& path);

}  // namespace menger
