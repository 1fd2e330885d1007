#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/api/tls_identity.hpp"
#include "menger/graph/enum_names.hpp"

namespace menger::lab {

inline constexpr std::size_t max_lab_nodes = 2000;

/// What the nodes of a lab run in.
enum class DriverKind : std::uint8_t { process };
constexpr auto names_of(DriverKind) { return std::to_array<std::string_view>({"process"}); }

/// Names a process for good, which a pid alone does not: the kernel reuses those.
struct ProcessId {
  int pid = 0;        ///< 0 for no process.
  std::string birth;  ///< Which boot, and when in it.
};

struct LabNode {
  std::string name;
  std::string api;     ///< Where it answers gRPC, as host:port.
  std::string listen;  ///< Where its neighbours connect to it.
  ProcessId process;   ///< The daemon last started for it, which may have ended since.
};

struct LabController {
  std::string api;    ///< Where it answers gRPC, as host:port. Empty if the lab has none.
  ProcessId process;  ///< The one last started, which may have ended since.
};

struct LabLink {
  std::string id;
  std::string from;
  std::string to;
};

/// What the commands that work on a lab know of it.
struct LabState {
  DriverKind driver = DriverKind::process;
  std::vector<LabNode> nodes;
  std::vector<LabLink> links;
  LabController controller;
  /// How to get in, if the lab uses TLS. It is kept in files beside the state.
  std::optional<TlsIdentity> client;
  /// Keeps the ports of a process lab reserved.
  ProcessId port_holder;
  /// How many folders were made for the lab, counting up from its own.
  std::size_t folders_made = 0;

  /// Both throw Error, suggesting near names, if there is no such node.
  std::size_t index_of(std::string_view name) const;
  const LabNode& node(std::string_view name) const { return nodes[index_of(name)]; }
};

/// Throws Error if the file is no lab state, or one of a later version.
LabState read_lab_state(const std::filesystem::path& file);
std::string format_lab_state(const LabState& state);

}  // namespace menger::lab
