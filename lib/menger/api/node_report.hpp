#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "menger/links/end_report.hpp"
#include "menger/protection/protection.hpp"
#include "menger/protocols/port.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

// What a daemon says of itself. node.proto explains the fields.

struct NeighbourReport {
  Port port;
  std::string state;  ///< "up", "down", "connecting" and so on.
  std::chrono::milliseconds since_change{};
  std::string last_error;
  LinkForwarding forwarding;
  std::chrono::milliseconds held_out_for{};
  bool is_discovered = false;

  bool up() const { return state == "up"; }
};

struct NodeReport {
  std::string name;
  std::string version;
  std::uint64_t incarnation = 0;
  std::chrono::milliseconds uptime{};
  std::vector<NeighbourReport> neighbours;
  std::uint64_t active_runs = 0;
  std::uint64_t open_queries = 0;
  RuntimeCounters counters;
  std::vector<ProtectionShare> protections;
  bool is_forwarding_configured = false;
  bool is_drained = false;
};

}  // namespace menger
