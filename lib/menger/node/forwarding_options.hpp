#pragma once

#include <chrono>
#include <map>
#include <string>

#include "menger/forwarding/kernel_state.hpp"
#include "menger/protection/station.hpp"
#include "menger/routing/router.hpp"

namespace menger {

struct ForwardingOptions {
  ProtectorOptions protector;
  KernelMarks marks;
  /// The interfaces that the configuration ties some of the node's prefixes to.
  std::map<Prefix, std::string> prefix_interfaces;
  /// Whether the node routes to every prefix.
  bool routes_all = false;
  std::size_t max_routes = RouterOptions{}.max_routes;
  std::chrono::milliseconds restart_grace = std::chrono::seconds(30);
};

}  // namespace menger
