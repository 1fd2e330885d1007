#pragma once

#include <chrono>
#include <map>
#include <string>

#include "menger/forwarding/host_view.hpp"
#include "menger/protection/station.hpp"
#include "menger/routing/router.hpp"

namespace menger {

struct ForwardingOptions {
  ProtectorOptions protector;
  KernelMarks marks;
  /// For some of the node's prefixes.
  std::map<Prefix, PrefixTerms> prefix_terms;
  /// Whether the node routes to every prefix.
  bool routes_all = false;
  std::size_t max_routes = RouterOptions{}.max_routes;
  std::chrono::milliseconds restart_grace = std::chrono::seconds(30);

  PrefixTerms terms_of(const Prefix& prefix) const {
    return prefix_terms.contains(prefix) ? prefix_terms.at(prefix) : PrefixTerms{};
  }
};

}  // namespace menger
