#include "menger/kernel/borrowed_settings.hpp"

#include <net/if.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

namespace menger {
namespace {

/// To write it is to write the `forwarding` of every interface.
constexpr const char* common_forwarding = "ipv4/conf/all/forwarding";
constexpr const char* common_filter = "ipv4/conf/all/rp_filter";

/// Empty if it has gone.
std::string name_at(unsigned index) {
  std::array<char, IF_NAMESIZE> name{};
  return if_indextoname(index, name.data()) == nullptr ? "" : name.data();
}

std::string interface_in(const std::filesystem::path& path) {
  return path.parent_path().filename();
}

int value_in(const std::map<std::string, int>& values, const std::string& path, int otherwise) {
  return values.contains(path) ? values.at(path) : otherwise;
}

}  // namespace

void BorrowedSettings::follow_renames() {
  std::map<std::string, std::string> names;
  for (const auto& [name, index] : std::exchange(indices, {})) {
    if (const std::string& present = names[name] = name_at(index); !present.empty())
      indices[present] = index;
  }
  for (auto* values : {&original, &written}) {
    for (const auto& [text, value] : std::exchange(*values, {})) {
      const std::filesystem::path path = text;
      const std::string& name =
          names.try_emplace(interface_in(path), interface_in(path)).first->second;
      if (!name.empty())
        values->emplace(path.parent_path().parent_path() / name / path.filename(), value);
    }
  }
}

std::vector<KernelSetting> BorrowedSettings::borrow(const Uses& uses) {
  follow_renames();
  std::set<std::pair<std::string, InterfaceUse>> named;
  for (const auto& [interface, use] : uses) {
    if (const std::string name = name_at(interface); !name.empty()) named.emplace(name, use);
  }
  auto needed = find_needed_settings(named);
  for (const auto& [path, value] : needed) {
    original.try_emplace(path, read_setting(path));
    written[path] = value;
    if (const unsigned index = if_nametoindex(interface_in(path).c_str()))
      indices[interface_in(path)] = index;
    if (path.ends_with("/forwarding"))
      original[common_forwarding] = read_setting(common_forwarding);
  }
  return needed;
}

std::vector<KernelSetting> BorrowedSettings::plan_return() {
  follow_renames();
  // Docker, for one, turns it on when it starts.
  const bool is_forwarding_wanted =
      read_setting(common_forwarding) > value_in(original, common_forwarding, 0);
  std::vector<KernelSetting> settings;
  for (const auto& [path, value] : original) {
    if (path == common_forwarding || (is_forwarding_wanted && path.ends_with("/forwarding")))
      continue;
    const int present = read_setting(path);
    if (present < 0 || present != value_in(written, path, present)) continue;
    if (present != value) settings.push_back({path, value});
  }
  return settings;
}

std::vector<KernelSetting> BorrowedSettings::give_back(const std::vector<unsigned>& interfaces) {
  std::vector<KernelSetting> settings = plan_return();
  std::set<std::string> names;
  for (const unsigned interface : interfaces) names.insert(name_at(interface));
  names.erase("");
  std::erase_if(settings, [&](const KernelSetting& each) {
    return !names.contains(interface_in(each.path));
  });
  // Each must be as strict as it was while `all` still counted.
  const int common = value_in(original, common_filter, 0);
  for (const std::string& name : names) {
    const std::string filter = "ipv4/conf/" + name + "/rp_filter";
    if (common <= value_in(original, filter, common)) continue;
    std::erase_if(settings, [&](const KernelSetting& each) { return each.path == filter; });
    settings.push_back({filter, common});
  }
  for (const auto& [path, value] : settings) written[path] = value;
  return settings;
}

}  // namespace menger
