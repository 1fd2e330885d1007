#include "controller/config.hpp"

#include <filesystem>

#include "server/config_file.hpp"

namespace menger {
namespace {

void read_topology_settings(const Value& map, const std::string& path, ControllerConfig& config) {
  map.allow_keys({"file", "names", "cost", "directed", "mirrored"});
  const Value file = map.at("file");
  if (file.is_null() || file.text().empty()) file.fail("'file' names no file");
  config.topology_file = std::filesystem::absolute(path).parent_path() / file.text();
  ReadOptions& options = config.read_options;
  if (const auto value = map.find("names")) options.names = value->choice<Names>();
  if (const auto value = map.find("cost")) options.cost = value->text();
  if (const auto value = map.find("directed")) options.directed = value->boolean();
  if (const auto value = map.find("mirrored")) options.mirrored = value->choice<Mirrored>();
}

Keepalive read_timers(const Value& map) {
  map.allow_keys({"keepalive_ms", "hold_ms"});
  const auto read = [&map](std::string_view key, std::chrono::milliseconds& timer) {
    if (const auto value = map.find(key)) {
      timer = std::chrono::milliseconds(value->integer(100, 3'600'000));
    }
  };
  Keepalive keepalive;
  read("keepalive_ms", keepalive.interval);
  read("hold_ms", keepalive.hold);
  return keepalive;
}

void read_limits(const Value& map, ControllerConfig& config) {
  map.allow_keys({"queries", "threads", "reporters", "nodes", "links"});
  const auto read = [&map](std::string_view key, std::uint32_t& limit, std::int64_t least,
                           std::int64_t most) {
    if (const auto value = map.find(key)) {
      limit = static_cast<std::uint32_t>(value->integer(least, most));
    }
  };
  read("queries", config.max_queries, 1, 10'000);
  read("threads", config.threads, 0, 1024);
  read("reporters", config.max_reporters, 0, 20'000);
  read("nodes", config.size_limits.nodes, 1, 100'000'000);
  read("links", config.size_limits.links, 1, 400'000'000);
}

}  // namespace

ControllerConfig read_controller_config(const std::string& path) {
  const Document document = read_config(path, "menger-controller");
  const Value root = document.root();
  root.allow_keys({"version", "api", "insecure", "topology", "log", "timers", "limits"});

  ControllerConfig config;
  const auto insecure_value = root.find("insecure");
  const bool insecure = insecure_value && insecure_value->boolean();
  if (const auto value = root.find("api")) config.api = read_listener(*value, insecure);
  if (const auto map = root.find("topology")) read_topology_settings(*map, path, config);
  config.log_level = read_log_level(root);
  if (const auto map = root.find("timers")) config.keepalive = read_timers(*map);
  if (const auto map = root.find("limits")) read_limits(*map, config);
  return config;
}

}  // namespace menger
