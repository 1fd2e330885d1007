#include "menger/kernel/host_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <map>

#include "menger/graph/enum_names.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

constexpr int strict_filter = 1;

constexpr std::string_view settings_folder = "/proc/sys/net/";

std::string path_of(Family family, std::string_view interface, std::string_view setting) {
  return fmt::format("{}/conf/{}/{}", name_of(family), interface, setting);
}

int source_filter(const std::string& interface) {
  return std::max(read_setting("ipv4/conf/all/rp_filter"),
                  read_setting(fmt::format("ipv4/conf/{}/rp_filter", interface)));
}

// A link without an IPv4 address fails even the loose filter. The greater of an interface's value
// and `all` counts, so the other interfaces take that over and stay as strict as they were.
void lift_source_filters(const std::set<std::string>& links, std::vector<KernelSetting>& settings) {
  if (links.empty()) return;
  const int common = read_setting("ipv4/conf/all/rp_filter");
  std::error_code unreadable;
  for (const auto& folder : std::filesystem::directory_iterator(
           std::string(settings_folder) + "ipv4/conf", unreadable)) {
    const std::string other = folder.path().filename();
    const std::string path = path_of(Family::ipv4, other, "rp_filter");
    if (!links.contains(other) && read_setting(path) < common) settings.push_back({path, common});
  }
  if (common > 0) settings.push_back({"ipv4/conf/all/rp_filter", 0});
  // Even if it is 0 now: an interface follows `default` until its own value has been written.
  for (const std::string& link : links)
    settings.push_back({path_of(Family::ipv4, link, "rp_filter"), 0});
}

void add_needs(const std::string& interface, InterfaceUse use,
               std::vector<KernelSetting>& settings) {
  const auto need = [&](Family family, std::string_view setting, int value) {
    const std::string path = path_of(family, interface, setting);
    const int present = read_setting(path);
    if (present >= 0 && present != value) settings.push_back({path, value});
  };
  for (const Family family : both_families) need(family, "ignore_routes_with_linkdown", 1);
  if (use != InterfaceUse::standby) {
    need(Family::ipv4, "forwarding", 1);
    // Older kernels have only the switch for all interfaces, which also ends autoconfiguration.
    if (read_setting("ipv6/conf/all/forwarding") == 0) need(Family::ipv6, "force_forwarding", 1);
  }
  if (use == InterfaceUse::link) {
    // A detour can pass back through a packet's source, and is no cause for a redirect.
    need(Family::ipv4, "accept_local", 1);
    for (const Family family : both_families) need(family, "accept_redirects", 0);
  }
}

}  // namespace

int read_setting(const std::string& path) {
  int value = 0;
  return std::ifstream(std::string(settings_folder) + path) >> value ? value : -1;
}

void write_setting(const KernelSetting& setting) {
  std::ofstream file(std::string(settings_folder) + setting.path);
  if (file << setting.value << std::flush) return;
  throw Error(ErrorKind::denied,
              fmt::format("cannot set {} to {}: {}", sysctl_name(setting.path), setting.value,
                          std::generic_category().message(errno)));
}

// A VLAN's dot becomes a slash.
std::string sysctl_name(std::string path) {
  for (char& each : path) {
    if (each == '.' || each == '/') each = each == '.' ? '/' : '.';
  }
  return "net." + path;
}

std::vector<KernelSetting> find_needed_settings(
    const std::set<std::pair<std::string, InterfaceUse>>& uses) {
  // Each use includes those before it, and so the last of an interface counts.
  std::map<std::string, InterfaceUse> widest;
  for (const auto& [interface, use] : uses) widest[interface] = use;
  std::vector<KernelSetting> settings;
  std::set<std::string> filtered;
  for (const auto& [interface, use] : widest) {
    add_needs(interface, use, settings);
    if (use == InterfaceUse::link && filters_sources(interface)) filtered.insert(interface);
  }
  lift_source_filters(filtered, settings);
  return settings;
}

Problem find_setting_fault(const std::string& interface, Family family) {
  if (family == Family::ipv6) {
    // An interface's own `forwarding` does not decide this; newer kernels have one that does.
    const bool forwards = read_setting("ipv6/conf/all/forwarding") > 0 ||
                          read_setting(fmt::format("ipv6/conf/{}/force_forwarding", interface)) > 0;
    return forwards ? Problem{}
                    : Problem(Code::forwarding_off, "IPv6", "net.ipv6.conf.all.forwarding");
  }
  if (read_setting(fmt::format("ipv4/conf/{}/forwarding", interface)) <= 0) {
    if (read_setting("ipv4/ip_forward") <= 0)
      return Problem(Code::forwarding_off, "IPv4", "net.ipv4.ip_forward");
    return Problem(Code::forwarding_off_on, interface,
                   sysctl_name(path_of(family, interface, "forwarding")));
  }
  // The two directions use different paths for a moment at each switch, and always with `spread`.
  if (source_filter(interface) != strict_filter) return {};
  return Problem(Code::strict_rp_filter, interface,
                 sysctl_name(path_of(family, interface, "rp_filter")));
}

bool filters_sources(const std::string& interface) { return source_filter(interface) > 0; }

std::string find_hashing_fault(Family family) {
  if (read_setting(fmt::format("{}/fib_multipath_hash_policy", name_of(family))) >= 1) return "";
  return fmt::format(
      "net.{}.fib_multipath_hash_policy should be 1, or 'spread' cannot tell flows apart",
      name_of(family));
}

}  // namespace menger
