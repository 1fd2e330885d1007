#pragma once

// The files that describe a lab to Docker Compose. The state must have been through
// assign_addresses(). Users' text goes only into the compose file, never into a script.
//
// Each link is an internal network, its wire, that only its two ends join. Docker drops whatever
// crosses such a network with an address from outside its subnet, which is every packet that a
// router forwards. So the ends run a VXLAN tunnel over the wire, and that is the link the daemons
// see. The host's rules stay as they are, and the link has a name and a carrier that the lab sets.

#include <cstddef>
#include <string>
#include <string_view>

#include "lab/lab_folder.hpp"

namespace menger::lab {

/// As many wires as fit in the part of the lab's addresses that AddressPlan leaves free.
inline constexpr std::size_t max_compose_links = 7168;
/// Every container and network has this label, with the lab's id.
inline constexpr std::string_view lab_label = "menger.lab";
/// Where a container finds its setup script.
inline constexpr std::string_view setup_script_path = "/lab/setup.sh";

// Containers are named PROJECT-SERVICE.
std::string project_name(const LabState& state);
std::string node_service(std::size_t node);
inline constexpr std::string_view controller_service = "controller";

/// Holds no absolute path of the host. The nodes get the capability, if there is one, beside
/// NET_ADMIN.
std::string format_compose_file(const LabFolder& folder, const LabState& state,
                                std::string_view copy_capability);

/// A container's entry point, which makes its links and then runs its arguments unprivileged. Run
/// later without arguments, it brings the links' cuts and the daemon's files up to date.
std::string format_node_setup(const LabFolder& folder, const LabState& state, std::size_t node);
std::string format_controller_setup(const LabFolder& folder);

}  // namespace menger::lab
