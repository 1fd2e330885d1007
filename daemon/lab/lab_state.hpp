#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/api/tls_identity.hpp"
#include "menger/graph/enum_names.hpp"
#include "menger/graph/topology.hpp"

namespace menger::lab {

inline constexpr std::size_t max_lab_nodes = 2000;

/// What the nodes of a lab run in.
enum class DriverKind : std::uint8_t { process, netns, compose };
constexpr auto names_of(DriverKind) {
  return std::to_array<std::string_view>({"process", "netns", "compose"});
}

/// How a link is cut: by loss of carrier, or by dropping its packets.
enum class LinkCut : std::uint8_t { none, carrier, silent };
constexpr auto names_of(LinkCut) {
  return std::to_array<std::string_view>({"none", "carrier", "silent"});
}

/// Ten random hexadecimal digits, which keep the names of what labs make on one host apart.
std::string new_lab_id();
bool is_lab_id(std::string_view text);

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
  /// Routable, bare, and on its loopback interface. Empty in a process lab.
  std::string address;
  std::string address6;
  /// For pictures: daemons do not know it.
  std::optional<Position> position;
};

struct LabController {
  std::string api;    ///< Where it answers gRPC, as host:port. Empty if the lab has none.
  ProcessId process;  ///< The one last started, which may have ended since.
};

struct LabLink {
  std::string id;
  std::string from;
  std::string to;
  LinkCut cut = LinkCut::none;
  /// Of the packets in each direction.
  double loss_percent = 0;
};

struct LabForwarding {
  /// Of the fast hellos, if not the default.
  std::optional<std::uint32_t> hello_ms;
  bool routes_all = false;
  /// Containers may get CAP_SYS_ADMIN, if their engine cannot give them CAP_BPF.
  bool allows_sys_admin = false;
};

/// What the commands that work on a lab know of it.
struct LabState {
  DriverKind driver = DriverKind::process;
  std::string id;
  std::string image;          ///< What a compose lab's containers run.
  std::string address_block;  ///< The first IPv4 address of its AddressPlan, if it has one.
  /// It goes into the configurations, not the state file.
  LabForwarding forwarding;
  /// Whatever else the driver must remember.
  std::map<std::string, std::string> notes;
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
