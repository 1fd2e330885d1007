#include "lab/lab_state.hpp"

#include <fmt/core.h>

#include <climits>
#include <optional>
#include <random>

#include "menger/formats/syntax/document.hpp"
#include "menger/formats/syntax/yaml_emitter.hpp"
#include "menger/graph/suggest.hpp"

namespace menger::lab {
namespace {

constexpr std::int64_t state_version = 3;
constexpr std::size_t id_digits = 10;

std::string read_optional(const Value& map, std::string_view key) {
  const auto value = map.find(key);
  return value ? std::string(value->text()) : "";
}

ProcessId read_process(const std::optional<Value>& value) {
  if (!value) return {};
  value->allow_keys({"pid", "birth"});
  return {static_cast<int>(value->at("pid").integer(1, INT_MAX)),
          std::string(value->at("birth").text())};
}

std::optional<Position> read_position(const std::optional<Value>& value) {
  if (!value) return std::nullopt;
  value->allow_keys({"x", "y", "geographic"});
  constexpr double most = std::numeric_limits<double>::max();
  return Position{value->at("x").number(-most, most), value->at("y").number(-most, most),
                  value->at("geographic").boolean()};
}

LabNode read_node(const Value& value) {
  value.allow_keys({"name", "api", "listen", "process", "address", "address6", "position"});
  return {std::string(value.at("name").text()),   std::string(value.at("api").text()),
          std::string(value.at("listen").text()), read_process(value.find("process")),
          read_optional(value, "address"),        read_optional(value, "address6"),
          read_position(value.find("position"))};
}

LabController read_controller(const Value& value) {
  value.allow_keys({"api", "process"});
  return {std::string(value.at("api").text()), read_process(value.find("process"))};
}

LabLink read_link(const Value& value) {
  value.allow_keys({"id", "from", "to", "cut", "loss_percent"});
  const auto loss = value.find("loss_percent");
  const auto cut = value.find("cut");
  return {std::string(value.at("id").text()), std::string(value.at("from").text()),
          std::string(value.at("to").text()), cut ? cut->choice<LinkCut>() : LinkCut::none,
          loss ? loss->number(0, 100) : 0};
}

/// Nothing for no process.
void emit_process(YAML::Emitter& out, const char* key, const ProcessId& process) {
  if (process.pid == 0) return;
  out << key << YAML::Flow << YAML::BeginMap;
  out << "pid" << process.pid << "birth" << YamlText{process.birth} << YAML::EndMap;
}

/// Nothing for no text.
void emit_optional(YAML::Emitter& out, const char* key, std::string_view text) {
  if (!text.empty()) out << key << YamlText{text};
}

void emit_node(YAML::Emitter& out, const LabNode& node) {
  out << YAML::BeginMap << "name" << YamlText{node.name};
  out << "api" << YamlText{node.api} << "listen" << YamlText{node.listen};
  emit_process(out, "process", node.process);
  emit_optional(out, "address", node.address);
  emit_optional(out, "address6", node.address6);
  if (const auto& place = node.position) {
    out << "position" << YAML::Flow << YAML::BeginMap;
    out << "x" << YamlNumber{place->x} << "y" << YamlNumber{place->y};
    out << "geographic" << place->geographic << YAML::EndMap;
  }
  out << YAML::EndMap;
}

void emit_link(YAML::Emitter& out, const LabLink& link) {
  out << YAML::Flow << YAML::BeginMap << "id" << YamlText{link.id};
  out << "from" << YamlText{link.from} << "to" << YamlText{link.to};
  out << "cut" << YamlText{name_of(link.cut)};
  if (link.loss_percent != 0) out << "loss_percent" << YamlNumber{link.loss_percent};
  out << YAML::EndMap;
}

void emit_state(YAML::Emitter& out, const LabState& state) {
  out << "version" << state_version << "driver" << YamlText{name_of(state.driver)};
  out << "folders_made" << state.folders_made;
  emit_optional(out, "id", state.id);
  emit_optional(out, "image", state.image);
  emit_optional(out, "address_block", state.address_block);
  if (!state.notes.empty()) {
    out << "notes" << YAML::BeginMap;
    for (const auto& [key, note] : state.notes) out << YamlText{key} << YamlText{note};
    out << YAML::EndMap;
  }
  emit_process(out, "port_holder", state.port_holder);
  out << "controller" << YAML::BeginMap << "api" << YamlText{state.controller.api};
  emit_process(out, "process", state.controller.process);
  out << YAML::EndMap << "nodes" << YAML::BeginSeq;
  for (const LabNode& node : state.nodes) emit_node(out, node);
  out << YAML::EndSeq << "links" << YAML::BeginSeq;
  for (const LabLink& link : state.links) emit_link(out, link);
  out << YAML::EndSeq;
}

}  // namespace

std::string new_lab_id() {
  std::random_device random;
  std::uniform_int_distribution<std::uint64_t> ids(0, (std::uint64_t{1} << (4 * id_digits)) - 1);
  return fmt::format("{:0{}x}", ids(random), id_digits);
}

bool is_lab_id(std::string_view text) {
  return text.size() == id_digits &&
         text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

std::size_t LabState::index_of(std::string_view name) const {
  std::vector<std::string_view> others;
  for (const LabNode& node : nodes) {
    if (node.name == name) return others.size();
    others.push_back(node.name);
  }
  throw unknown_node(name, others);
}

LabState read_lab_state(const std::filesystem::path& file) {
  const Document document = parse_yaml(read_text(file));
  const Value root = document.root();
  if (const Value version = root.at("version"); version.integer(1, INT_MAX) > state_version) {
    version.fail("a later version of menger started this lab; use that version");
  }
  root.allow_keys({"version", "driver", "id", "image", "address_block", "notes", "folders_made",
                   "port_holder", "controller", "nodes", "links"});
  LabState state;
  state.driver = root.at("driver").choice<DriverKind>();
  state.id = read_optional(root, "id");
  if (state.driver != DriverKind::process && !is_lab_id(state.id)) {
    root.at("id").fail("a lab's id is ten hexadecimal digits");
  }
  state.image = read_optional(root, "image");
  state.address_block = read_optional(root, "address_block");
  if (const auto notes = root.find("notes")) {
    for (const Value& note : notes->members()) state.notes.emplace(note.key(), note.text());
  }
  state.folders_made = static_cast<std::size_t>(root.at("folders_made").integer(0, PATH_MAX));
  state.port_holder = read_process(root.find("port_holder"));
  if (const auto value = root.find("controller")) state.controller = read_controller(*value);
  for (const Value& node : root.at("nodes").items()) state.nodes.push_back(read_node(node));
  for (const Value& link : root.at("links").items()) state.links.push_back(read_link(link));
  return state;
}

std::string format_lab_state(const LabState& state) {
  return yaml_document([&](YAML::Emitter& out) { emit_state(out, state); },
                       "Kept by `menger lab`. Scripts should ask `menger lab status` instead.");
}

}  // namespace menger::lab
