#include "menger/net/transport/grpc_marking.hpp"

#include <grpc/support/sync.h>
#include <grpcpp/support/channel_arguments.h>

#include "menger/net/transport/network_control.hpp"

// SetSocketMutator() is the only way to a socket that gRPC dials with. It is public, but the header
// with its argument's layout is not installed.
struct grpc_socket_mutator_vtable {
  bool (*mutate_fd)(int descriptor, grpc_socket_mutator* mutator);
  int (*compare)(grpc_socket_mutator* one, grpc_socket_mutator* other);
  void (*destroy)(grpc_socket_mutator* mutator);
  void (*mutate_fd_2)();
};

struct grpc_socket_mutator {
  const grpc_socket_mutator_vtable* vtable;
  gpr_refcount refcount;
};

namespace menger {

void mark_dialled_sockets(grpc::ChannelArguments& arguments) {
  static constexpr grpc_socket_mutator_vtable marking{
      .mutate_fd =
          [](int descriptor, grpc_socket_mutator* /*mutator*/) {
            mark_as_network_control(descriptor);
            return true;
          },
      .compare = [](grpc_socket_mutator* /*one*/, grpc_socket_mutator* /*other*/) { return 0; },
      .destroy = [](grpc_socket_mutator* mutator) { delete mutator; },
      .mutate_fd_2 = nullptr};
  auto* mutator = new grpc_socket_mutator{&marking, {}};
  gpr_ref_init(&mutator->refcount, 1);
  arguments.SetSocketMutator(mutator);  // which takes that reference
}

}  // namespace menger
