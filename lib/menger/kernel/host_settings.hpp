#pragma once

#include <span>
#include <string>
#include <vector>

namespace menger {

/// What the machine's sysctls mean for protected traffic, a sentence each with its remedy.
struct HostSettings {
  /// With any of these, packets would be dropped.
  std::vector<std::string> faults;
  /// With these, `spread` sends all traffic between two addresses over one path.
  std::vector<std::string> warnings;
};

HostSettings check_host_settings(std::span<const std::string> interfaces, bool ipv4, bool ipv6);

}  // namespace menger
