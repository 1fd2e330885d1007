#include "node/forwarding/host_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <filesystem>
#include <fstream>
#include <span>

#include "menger/formats/syntax/document.hpp"
#include "menger/formats/syntax/yaml_emitter.hpp"
#include "node/forwarding/forwarding_config.hpp"
#include "server/config_file.hpp"
#include "server/log.hpp"

namespace menger {
namespace {

using std::chrono::milliseconds;

constexpr std::int64_t record_version = 1;

/// Sysctls and the steady clock start afresh with each.
std::string this_boot() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

std::set<std::string> read_links(const Value& list) {
  const std::vector<std::string> ids = read_names(list, "link id");
  return {ids.begin(), ids.end()};
}

template <typename Number>
std::map<std::string, Number> read_numbers(const Value& map) {
  std::map<std::string, Number> numbers;
  for (const Value& each : map.members()) numbers.emplace(each.key(), each.integer(0, INT_MAX));
  return numbers;
}

template <typename Number>
void emit_numbers(YAML::Emitter& out, const std::map<std::string, Number>& numbers) {
  out << YAML::BeginMap;
  for (const auto& [key, number] : numbers) out << YamlText{key} << number;
  out << YAML::EndMap;
}

LeftRoutes read_left(const Value& map) {
  const milliseconds until(map.at("until_ms").integer(0, INT64_MAX / 1'000'000));
  LeftRoutes left{std::chrono::steady_clock::time_point(until), read_marks(map.at("kernel"))};
  for (const std::string& id : read_links(map.at("links"))) left.handover.links[id];
  if (const auto interfaces = map.find("interfaces")) {
    for (const Value& each : interfaces->members())
      left.handover.links[std::string(each.key())] = each.text();
  }
  return left;
}

HostState parse_record(const std::string& path) {
  const Document document = parse_yaml(read_text(path));
  const Value root = document.root();
  root.at("version").integer(record_version, record_version);
  HostState state{.drains = {root.at("drained").boolean(), read_links(root.at("drained_links"))}};
  if (root.at("boot").text() != this_boot()) return state;
  state.settings.original = read_numbers<int>(root.at("settings"));
  if (const auto map = root.find("written")) state.settings.written = read_numbers<int>(*map);
  if (const auto map = root.find("indices")) state.settings.indices = read_numbers<unsigned>(*map);
  if (const auto map = root.find("handover")) state.left = read_left(*map);
  return state;
}

void emit_left(YAML::Emitter& out, const LeftRoutes& left) {
  const auto& [until, marks, handover] = left;
  out << YAML::BeginMap << "until_ms" << ceil<milliseconds>(until.time_since_epoch()).count();
  out << "kernel" << YAML::Flow << YAML::BeginMap << "protocol" << unsigned{marks.protocol};
  out << "metric" << marks.metric << "rule_priority" << marks.rule_priority;
  out << "first_table" << marks.first_table << "table" << marks.table << YAML::EndMap;
  out << "links" << YAML::BeginSeq;
  for (const auto& [id, interface] : handover.links) out << YamlText{id};
  out << YAML::EndSeq << "interfaces" << YAML::BeginMap;
  for (const auto& [id, interface] : handover.links) {
    if (!interface.empty()) out << YamlText{id} << YamlText{interface};
  }
  out << YAML::EndMap << YAML::EndMap;
}

std::string format_record(const HostState& state) {
  const auto members = [&state](YAML::Emitter& out) {
    out << "version" << record_version << "boot" << YamlText{this_boot()};
    emit_texts(out << "drained" << state.drains.is_whole_node << "drained_links",
               state.drains.links);
    emit_numbers(out << "settings", state.settings.original);
    emit_numbers(out << "written", state.settings.written);
    emit_numbers(out << "indices", state.settings.indices);
    if (state.left) emit_left(out << "handover", *state.left);
  };
  return yaml_document(members, "Kept by mengerd.");
}

std::string follow_link(const std::string& path) {
  std::error_code no_link;
  const std::filesystem::path target = std::filesystem::read_symlink(path, no_link);
  return no_link ? path : (std::filesystem::path(path).parent_path() / target).string();
}

/// Logs them in one line that begins with the verb, and each failure in another.
void write_settings(std::string_view verb, const std::vector<KernelSetting>& settings) {
  std::vector<std::string> done;
  for (const KernelSetting& setting : settings) {
    try {
      write_setting(setting);
      done.push_back(fmt::format("{} = {}", sysctl_name(setting.path), setting.value));
    } catch (const Error& error) {
      write_log(LogLevel::error, error.what());
    }
  }
  // A hub changes thousands at once, and a journal cuts a line that long.
  constexpr std::size_t max_settings_per_line = 64;
  for (std::span rest(done); !rest.empty();) {
    const auto some = rest.first(std::min(rest.size(), max_settings_per_line));
    rest = rest.subspan(some.size());
    write_log(LogLevel::info, fmt::format("{} {}", verb, fmt::join(some, ", ")));
  }
}

}  // namespace

HostRecord::HostRecord(const std::string& state_file, const std::string& default_state_file)
    : path_(state_file + ".host"), default_path_(default_state_file + ".host") {
  read();
}

HostRecord::HostRecord(const std::string& default_state_file)
    : path_(follow_link(default_state_file + ".host")),
      default_path_(default_state_file + ".host") {
  read();
}

void HostRecord::read() {
  try {
    if (std::error_code hidden; std::filesystem::exists(path_, hidden))
      state_ = parse_record(path_);
  } catch (const Error& error) {
    write_log(LogLevel::error, fmt::format("{}; starting without it", error.what()));
  }
}

HostState HostRecord::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void HostRecord::change(const std::function<void(HostState&)>& edit) {
  const std::scoped_lock lock(mutex_);
  HostState next = state_;
  edit(next);
  const std::string text = format_record(next);
  if (text == format_record(state_)) return;
  if (std::error_code error; text != format_record({}) || !std::filesystem::remove(path_, error))
    write_atomically(path_, text);
  state_ = std::move(next);
}

void HostRecord::change_or_log(const std::function<void(HostState&)>& edit) {
  try {
    change(edit);
  } catch (const Error& error) {
    write_log(LogLevel::error, error.what());
    const std::scoped_lock lock(mutex_);
    edit(state_);
  }
}

void HostRecord::prepare(const BorrowedSettings::Uses& uses) {
  std::vector<KernelSetting> needed;
  // Noted first, so that no crash leaves a change that nobody knows of.
  change_or_log([&](HostState& state) { needed = state.settings.borrow(uses); });
  write_settings("set", needed);
}

void HostRecord::release(const std::vector<unsigned>& interfaces) {
  std::vector<KernelSetting> former;
  change_or_log([&](HostState& state) { former = state.settings.give_back(interfaces); });
  write_settings("restored", former);
}

void HostRecord::restore_settings() {
  write_settings("restored", state().settings.plan_return());
  change_or_log([](HostState& state) { state.settings = {}; });
}

void HostRecord::begin_handover(const Handover& handover, const KernelMarks& marks) {
  const auto until = std::chrono::steady_clock::now() + handover.grace;
  change([&](HostState& state) { state.left = {until, marks, handover}; });
  if (path_ == default_path_ || follow_link(default_path_) != default_path_) return;
  std::error_code error;
  std::filesystem::create_symlink(std::filesystem::absolute(path_), default_path_, error);
  if (!error) return;
  write_log(LogLevel::warning,
            fmt::format("cannot make the link {}, so a successor without 'forwarding' will not "
                        "remove the routes: {}",
                        default_path_, error.message()));
}

void HostRecord::end_handover() {
  change_or_log([](HostState& state) { state.left.reset(); });
  std::error_code stays;
  if (follow_link(default_path_) != default_path_) std::filesystem::remove(default_path_, stays);
}

}  // namespace menger
