#pragma once

// What the machine's sysctls mean for forwarding, and those that the daemon sets itself.

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "menger/links/interfaces.hpp"

namespace menger {

/// Why packets of the family that arrive by the interface would be dropped.
Problem find_setting_fault(const std::string& interface, Family family);

/// Whether IPv4 packets that arrive by it need some route back to their source.
bool filters_sources(const std::string& interface);

/// Why `spread` would send all traffic between two addresses over one path; empty if it would not.
std::string find_hashing_fault(Family family);

struct KernelSetting {
  /// Under /proc/sys/net.
  std::string path;
  int value = 0;
};

/// Those that are not yet as the interfaces' uses need, in the order in which to set them.
std::vector<KernelSetting> find_needed_settings(
    const std::set<std::pair<std::string, InterfaceUse>>& uses);
/// -1 if the kernel has no such setting.
int read_setting(const std::string& path);
/// Throws Error.
void write_setting(const KernelSetting& setting);
/// As sysctl(8) spells it.
std::string sysctl_name(std::string path);

}  // namespace menger
