#include "lab/lab_state.hpp"

#include <fmt/core.h>

#include <climits>
#include <optional>

#include "menger/formats/document.hpp"
#include "menger/graph/suggest.hpp"

namespace menger::lab {
namespace {

constexpr std::int64_t state_version = 1;

ProcessId read_process(const std::optional<Value>& value) {
  if (!value) return {};
  value->allow_keys({"pid", "birth"});
  return {static_cast<int>(value->at("pid").integer(1, INT_MAX)),
          std::string(value->at("birth").text())};
}

LabNode read_node(const Value& value) {
  value.allow_keys({"name", "api", "listen", "process"});
  return {std::string(value.at("name").text()), std::string(value.at("api").text()),
          std::string(value.at("listen").text()), read_process(value.find("process"))};
}

LabController read_controller(const Value& value) {
  value.allow_keys({"api", "process"});
  return {std::string(value.at("api").text()), read_process(value.find("process"))};
}

LabLink read_link(const Value& value) {
  value.allow_keys({"id", "from", "to"});
  return {std::string(value.at("id").text()), std::string(value.at("from").text()),
          std::string(value.at("to").text())};
}

/// Nothing for no process.
std::string format_process(std::string_view key, const ProcessId& process) {
  if (process.pid == 0) return "";
  return fmt::format("{}: {{pid: {}, birth: {}}}\n", key, process.pid, yaml_scalar(process.birth));
}

}  // namespace

std::size_t LabState::index_of(std::string_view name) const {
  std::vector<std::string_view> others;
  for (const LabNode& node : nodes) {
    if (node.name == name) return others.size();
    others.push_back(node.name);
  }
  throw Error(ErrorKind::not_found,
              fmt::format("unknown node '{}'{}", name, did_you_mean(name, others)));
}

LabState read_lab_state(const std::filesystem::path& file) {
  const Document document = parse_yaml(read_text(file));
  const Value root = document.root();
  if (const Value version = root.at("version"); version.integer(1, INT_MAX) > state_version) {
    version.fail("a later version of menger started this lab; use that version");
  }
  root.allow_keys(
      {"version", "driver", "folders_made", "port_holder", "controller", "nodes", "links"});
  LabState state;
  state.driver = root.at("driver").choice<DriverKind>();
  state.folders_made = static_cast<std::size_t>(root.at("folders_made").integer(0, PATH_MAX));
  state.port_holder = read_process(root.find("port_holder"));
  if (const auto value = root.find("controller")) state.controller = read_controller(*value);
  for (const Value& node : root.at("nodes").items()) state.nodes.push_back(read_node(node));
  for (const Value& link : root.at("links").items()) state.links.push_back(read_link(link));
  return state;
}

std::string format_lab_state(const LabState& state) {
  std::string text = "# Kept by `menger lab`. Scripts should ask `menger lab status` instead.\n";
  text += fmt::format("version: {}\ndriver: {}\nfolders_made: {}\n", state_version,
                      name_of(state.driver), state.folders_made);
  text += format_process("port_holder", state.port_holder);
  text += fmt::format("controller:\n  api: {}\n", yaml_scalar(state.controller.api));
  text += format_process("  process", state.controller.process);
  text += "nodes:\n";
  for (const LabNode& node : state.nodes) {
    text += fmt::format("  - name: {}\n    api: {}\n    listen: {}\n", yaml_scalar(node.name),
                        yaml_scalar(node.api), yaml_scalar(node.listen));
    text += format_process("    process", node.process);
  }
  text += "links:\n";
  for (const LabLink& link : state.links) {
    text += fmt::format("  - {{id: {}, from: {}, to: {}}}\n", yaml_scalar(link.id),
                        yaml_scalar(link.from), yaml_scalar(link.to));
  }
  return text;
}

}  // namespace menger::lab
