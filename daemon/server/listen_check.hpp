#pragma once

#include <string_view>

#include "menger/net/address.hpp"

namespace menger {

/// Throws Error, naming the cause, if the address cannot be had for `purpose`. A listener is
/// content with any one address of a name, even if another server holds the rest.
void check_can_listen(const Address& address, std::string_view purpose);

// These judge by the addresses alone, so they hold on any machine, and beside a running server.

/// Throws Error for a multicast or broadcast address.
void check_unicast(const Address& address);
/// Whether listening on one rules out listening on the other.
bool collide(const Address& one, const Address& other);

}  // namespace menger
