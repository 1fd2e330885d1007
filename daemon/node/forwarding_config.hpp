#pragma once

#include <string>
#include <vector>

#include "menger/formats/document.hpp"
#include "menger/kernel/routing_table.hpp"
#include "menger/net/link_watch.hpp"
#include "menger/protection/protection_host.hpp"

namespace menger {

/// The `forwarding` section of a daemon's configuration.
struct ForwardingConfig {
  ProtectorOptions protector;
  WatchTimers hellos;
  KernelMarks marks;
  std::string state_file;
  std::vector<Protection> protections;
};

// These throw Error with file and line. `own_name` is the node's, `path` the configuration's.
ForwardingConfig read_forwarding(const Value& map, const std::string& own_name,
                                 const std::string& path);
std::vector<Protection> read_protections(const Value& list, const std::string& own_name);
/// A neighbour's addresses on a link.
std::vector<Prefix> read_next_hops(const Value& list);

}  // namespace menger
