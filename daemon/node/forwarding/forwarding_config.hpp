#pragma once

#include <string>
#include <vector>

#include "menger/formats/syntax/document.hpp"
#include "menger/net/link_config.hpp"
#include "menger/net/liveness/link_watch.hpp"
#include "menger/net/liveness/loss_meter.hpp"
#include "menger/node/forwarding_options.hpp"

namespace menger {

/// The `forwarding` section of a daemon's configuration.
struct ForwardingConfig : ForwardingOptions {
  WatchTimers hellos;
  LossOptions loss;
  std::string state_file;
  /// Its content moves to `state_file`, if that does not exist; may be empty.
  std::string former_state_file;
  std::vector<Protection> protections;
};

// These throw Error with file and line. `own_name` is the node's, `path` the configuration's.
ForwardingConfig read_forwarding(const Value& map, const std::string& own_name,
                                 const std::string& path);
/// `hello_ms` and `multiplier`, among other keys.
OwnTimers read_hello_timers(const Value& map);
KernelMarks read_marks(const Value& map);
std::vector<Protection> read_protections(const Value& list, const std::string& own_name);
/// Where the state file is if the configuration at `path` does not say.
std::string default_state_file(const std::string& path);
/// A link's `interface` and `next_hops`, which it squares with the zone of the link's address.
void read_attachment(const Value& map, LinkConfig& link);
/// Makes the echoes of copies patient enough for a link with these timers.
void allow_for(const WatchTimers& link, ForwardingConfig& config);

}  // namespace menger
