#pragma once

// The files that describe a lab to Docker Compose.
//
// Each link is an internal network that only its two ends join. Docker drops whatever crosses such
// a network with an address from outside its subnet, which is every packet that a router forwards.
// So the ends run a VXLAN tunnel over it, and the tunnel is the link that the daemons see. This
// changes nothing on the host, and gives the link a name and a carrier that the lab controls.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace menger::lab {

/// Where a container finds the script that format_setup_script() wrote for it.
inline constexpr std::string_view setup_script_path = "/lab/setup.sh";
/// Where that script puts the configuration and the TLS files, under their relative names.
inline constexpr std::string_view container_folder = "/run/menger";

/// One end of a link.
struct ComposePort {
  std::string network;
  std::string wire_address;       ///< On that network, bare.
  std::string peer_wire_address;  ///< Likewise, of the other end.
  std::string interface;          ///< The tunnel.
  std::string address;            ///< On the tunnel, with the length of its prefix.
  std::size_t tunnel_id = 0;
  bool carrier = true;
  bool dropping = false;
};

struct ComposeService {
  std::string name;
  std::string node;  ///< Empty for the controller.
  std::string management_address;
  std::string routable_address;
  std::vector<ComposePort> ports;
  std::string health_flags;  ///< For `menger status`.
  // Relative to the lab's folder:
  std::string config_file;
  std::string setup_file;
  std::vector<std::string> tls_files;
};

struct ComposeNetwork {
  std::string name;
  std::string subnet;
};

struct ComposeProject {
  std::string name;
  std::string image;
  std::string management_subnet;
  std::vector<ComposeNetwork> links;
  std::vector<ComposeService> services;
};

/// Holds no absolute path of the host, so the folder can be moved.
std::string format_compose_file(const ComposeProject& project);

/// A shell script that brings a container's links into the given state, from any other. It then
/// runs its arguments, if any, as the image's unprivileged user.
std::string format_setup_script(const ComposeService& service);

}  // namespace menger::lab
