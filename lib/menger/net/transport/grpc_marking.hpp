#pragma once

namespace grpc {
class ChannelArguments;
}

namespace menger {

/// Has gRPC pass each socket that it dials with to mark_as_network_control().
void mark_dialled_sockets(grpc::ChannelArguments& arguments);

}  // namespace menger
