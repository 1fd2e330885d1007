#pragma once

#include <memory>

#include "menger/net/address.hpp"
#include "node.hpp"

namespace menger {

/// Serves node.proto, health and reflection, on threads of its own, until it is destroyed.
/// Call Node::shut_down() before that, so that open calls end with its explanation.
class ApiServer {
 public:
  /// Throws Error, naming the cause, if it cannot listen.
  ApiServer(Node& node, const Address& address);
  ~ApiServer();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace menger
