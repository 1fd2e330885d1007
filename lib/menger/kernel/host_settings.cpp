#include "menger/kernel/host_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

namespace menger {
namespace {

constexpr int strict_filter = 1;

/// -1 if the kernel has no such setting.
int read_setting(const std::string& path) {
  int value = 0;
  return std::ifstream("/proc/sys/" + path) >> value ? value : -1;
}

void check_family(std::string_view forwarding, std::string_view family, HostSettings& settings) {
  std::string name(forwarding);
  std::ranges::replace(name, '/', '.');
  if (read_setting(std::string(forwarding)) != 1)
    settings.faults.push_back(fmt::format("{} must be 1", name));
  if (read_setting(fmt::format("net/{}/fib_multipath_hash_policy", family)) < 1) {
    settings.warnings.push_back(fmt::format(
        "net.{}.fib_multipath_hash_policy should be 1, or 'spread' cannot tell flows apart",
        family));
  }
}

}  // namespace

HostSettings check_host_settings(std::span<const std::string> interfaces, bool ipv4, bool ipv6) {
  HostSettings settings;
  if (ipv6) check_family("net/ipv6/conf/all/forwarding", "ipv6", settings);
  if (!ipv4) return settings;
  check_family("net/ipv4/ip_forward", "ipv4", settings);
  // The two directions use different paths for a moment at each switch, and always with `spread`.
  const int everywhere = read_setting("net/ipv4/conf/all/rp_filter");
  for (const std::string& interface : interfaces) {
    if (std::max(everywhere, read_setting(fmt::format("net/ipv4/conf/{}/rp_filter", interface))) !=
        strict_filter)
      continue;
    settings.faults.push_back(
        fmt::format("rp_filter is strict on {0}; set net.ipv4.conf.{0}.rp_filter to 2", interface));
  }
  return settings;
}

}  // namespace menger
