#pragma once

namespace menger {

/// Has a socket's packets go ahead of the traffic: on the wire as CS6, and in this host's queues by
/// the highest priority that the process may ask for.
void mark_as_network_control(int descriptor);

}  // namespace menger
