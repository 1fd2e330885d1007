#include "state_file.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "forwarding_config.hpp"
#include "server/log.hpp"

namespace menger {
namespace {

constexpr std::int64_t state_version = 1;
constexpr std::size_t max_state_bytes = std::size_t{1} << 20U;

std::vector<Protection> parse_state(const std::string& path, const std::string& own_name) {
  const Document document = parse_yaml(read_text(path, max_state_bytes));
  const Value root = document.root();
  if (root.at("version").integer(0, INT32_MAX) != state_version) {
    root.at("version").fail(
        fmt::format("this mengerd reads version {} of the state", state_version));
  }
  root.allow_keys({"version", "name", "protections", "end"});
  if (root.at("name").text() != own_name) root.at("name").fail("this is another node's state");
  if (!root.at("end").boolean()) root.fail("the file is cut short");
  return read_protections(root.at("protections"), own_name);
}

std::string set_aside(const std::string& path) {
  std::string aside = path + ".damaged";
  std::error_code error;
  for (int copy = 2; std::filesystem::exists(aside, error); ++copy)
    aside = fmt::format("{}.damaged-{}", path, copy);
  std::filesystem::rename(path, aside, error);
  if (error) throw Error(fmt::format("cannot set the damaged {} aside: {}", path, error.message()));
  return aside;
}

}  // namespace

std::vector<Protection> read_state_file(const std::string& path, const std::string& own_name) {
  std::error_code unreadable;
  if (!std::filesystem::exists(path, unreadable) && !unreadable) return {};
  try {
    return parse_state(path, own_name);
  } catch (const Error& error) {
    write_log(LogLevel::error,
              fmt::format("{}; starting without its protections, and keeping the file as {}",
                          error.what(), set_aside(path)));
    return {};
  }
}

void write_state_file(const std::string& path, const std::string& own_name,
                      const std::vector<Protection>& protections) {
  std::string text =
      fmt::format("version: {}\nname: {}\nprotections:\n", state_version, yaml_scalar(own_name));
  for (const Protection& each : protections) {
    text +=
        fmt::format("  - to: {}\n    disjoint: {}\n    count: {}\n    policy: {}\n",
                    yaml_scalar(each.to), name_of(each.disjoint), each.count, name_of(each.policy));
  }
  // Most beginnings of a YAML file are valid YAML, so the last line shows that it is whole.
  write_atomically(path, text + "end: true\n");
}

}  // namespace menger
