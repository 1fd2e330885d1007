#pragma once

// mengerd's gRPC services. Their arguments must outlive them. Call NodeThread::shut_down() before
// their server stops, so that open calls end with its explanation.

#include "node/forwarding/protection_book.hpp"
#include "node/node_thread.hpp"
#include "server/api_server.hpp"

namespace menger {

NamedService make_node_service(NodeThread& node);
NamedService make_protection_service(NodeThread& node, ProtectionBook& book, const Gate& gate);
/// The record is null if the node does not forward.
NamedService make_routes_service(NodeThread& node, HostRecord* record, const Gate& gate);

}  // namespace menger
