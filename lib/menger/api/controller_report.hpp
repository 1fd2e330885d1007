#pragma once

// What daemons tell a controller, and what it says of itself. controller.proto explains the fields.

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/protocols/port.hpp"

namespace menger {

struct ReportedLink {
  Port port;
  std::optional<double> capacity;
  std::vector<std::string> risk_groups;
  bool up = false;

  bool operator==(const ReportedLink&) const = default;
};

struct LinkReport {
  std::string name;
  std::uint64_t incarnation = 0;
  std::vector<ReportedLink> links;

  bool operator==(const LinkReport&) const = default;
};

enum class TopologySource : std::uint8_t { live, file, rpc };
constexpr auto names_of(TopologySource) {
  return std::to_array<std::string_view>({"live", "file", "rpc"});
}

struct ReporterSummary {
  std::string name;
  std::uint64_t incarnation = 0;
  std::uint32_t links = 0;
  std::uint32_t links_up = 0;
};

struct ControllerReport {
  std::string version;
  std::chrono::milliseconds uptime{};
  std::uint64_t topology_version = 0;
  TopologySource source = TopologySource::live;
  std::string file;
  std::uint32_t nodes = 0;
  std::uint32_t links = 0;
  std::vector<ReporterSummary> reporters;
  std::string last_reload_error;
  std::uint32_t open_queries = 0;
  std::vector<std::string> conflicts;
};

}  // namespace menger
