#pragma once

// A look at the interfaces, and at all that the links' forwarding depends on. It changes nothing,
// and its time does not grow with anyone's routes.

#include <optional>

#include "menger/kernel/route_socket.hpp"

namespace menger {

/// Of a message of type RTM_NEWLINK or RTM_DELLINK; nothing if it is about a bridge's port.
std::optional<Interface> read_interface(const NetlinkMessage& message);
/// Of one of type RTM_NEWADDR or RTM_DELADDR; nothing for an address that is of no use.
std::optional<Interfaces::Address> read_own_address(const NetlinkMessage& message);

/// Throws Error if the kernel will not tell, as when a list changes while it is read.
Inspection inspect(const Expectation& expected, const KernelMarks& marks);

}  // namespace menger
