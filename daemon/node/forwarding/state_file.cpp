#include "node/forwarding/state_file.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "menger/formats/syntax/yaml_emitter.hpp"
#include "server/log.hpp"

namespace menger {
namespace {

constexpr std::int64_t state_version = 1;
constexpr std::size_t max_state_bytes = std::size_t{1} << 20U;

struct LaterVersion : Error {
  using Error::Error;
};

std::vector<Protection> parse_state(const std::string& path, const std::string& own_name) {
  const Document document = parse_yaml(read_text(path, max_state_bytes));
  const Value root = document.root();
  if (const auto version = root.at("version").integer(1, INT64_MAX); version > state_version) {
    throw LaterVersion(fmt::format(
        "{} is from a later mengerd: it has version {} of the state, and this one reads version {}",
        path, version, state_version));
  }
  root.allow_keys({"version", "name", "protections", "end"});
  if (root.at("name").text() != own_name) root.at("name").fail("this is another node's state");
  if (!root.at("end").boolean()) root.fail("the file is cut short");
  return read_protections(root.at("protections"), own_name);
}

void emit_protection(YAML::Emitter& out, const Protection& protection) {
  out << YAML::BeginMap << "to" << YamlText{protection.to};
  out << "disjoint" << YamlText{name_of(protection.disjoint)} << "count" << protection.count;
  out << "policy" << YamlText{name_of(protection.policy)};
  const Constraints& constraints = protection.constraints;
  if (!constraints.excluded_nodes.empty())
    emit_texts(out << "exclude_nodes", constraints.excluded_nodes);
  if (!constraints.excluded_links.empty())
    emit_texts(out << "exclude_links", constraints.excluded_links);
  if (constraints.min_capacity) out << "min_capacity" << YamlNumber{*constraints.min_capacity};
  out << YAML::EndMap;
}

bool is_absent(const std::string& path) {
  std::error_code unreadable;
  return !std::filesystem::exists(path, unreadable) && !unreadable;
}

}  // namespace

StateFile::StateFile(const ForwardingConfig& config, std::string own_name)
    : path_(config.state_file),
      former_path_(config.former_state_file),
      own_name_(std::move(own_name)) {}

std::vector<Protection> StateFile::read() {
  if (is_absent(path_)) return take_former();
  try {
    return parse_state(path_, own_name_);
  } catch (const LaterVersion& later) {
    leave_alone(later.what());
  } catch (const Error& damage) {
    set_aside(damage);
  }
  return {};
}

// The old file goes only once the new one is on the disk. If it cannot go, as from a read-only
// folder, the new one hides it.
std::vector<Protection> StateFile::take_former() {
  if (is_absent(former_path_)) return {};
  std::vector<Protection> protections;
  try {
    protections = parse_state(former_path_, own_name_);
  } catch (const Error& error) {
    write_log(LogLevel::error, fmt::format("{}; starting without its protections", error.what()));
    return {};
  }
  try {
    write(protections);
  } catch (const Error& error) {
    write_log(LogLevel::error, fmt::format("{}; {} stays in use", error.what(), former_path_));
    return protections;
  }
  std::error_code error;
  std::filesystem::remove(former_path_, error);
  if (error) {
    write_log(LogLevel::warning, fmt::format("copied {} to {}, but cannot remove it: {}",
                                             former_path_, path_, error.message()));
  } else {
    write_log(LogLevel::info, fmt::format("moved {} to {}", former_path_, path_));
  }
  return protections;
}

void StateFile::set_aside(const Error& damage) {
  std::string aside = path_ + ".damaged";
  std::error_code error;
  for (int copy = 2; std::filesystem::exists(aside, error); ++copy)
    aside = fmt::format("{}.damaged-{}", path_, copy);
  std::filesystem::rename(path_, aside, error);
  if (error)
    return leave_alone(fmt::format("{}; cannot set it aside: {}", damage.what(), error.message()));
  write_log(LogLevel::error,
            fmt::format("{}; starting without its protections, and keeping the file as {}",
                        damage.what(), aside));
  try {
    if (!is_absent(former_path_)) write({});  // or the next start would go back to that one
  } catch (const Error& failure) {
    write_log(LogLevel::error, failure.what());
  }
}

void StateFile::leave_alone(const std::string& why) {
  left_alone_ = why;
  write_log(
      LogLevel::error,
      fmt::format("{}; starting without its protections, and leaving the file as it is", why));
}

void StateFile::check_writable() const {
  if (!left_alone_ || is_absent(path_)) return;
  throw Error(
      fmt::format("cannot save protections until the state file is moved away: {}", *left_alone_));
}

void StateFile::write(const std::vector<Protection>& protections) {
  check_writable();
  const std::string text = yaml_document([&](YAML::Emitter& out) {
    out << "version" << state_version << "name" << YamlText{own_name_};
    out << "protections" << YAML::BeginSeq;
    for (const Protection& each : protections) emit_protection(out, each);
    // Most beginnings of a YAML file are valid YAML, so the last line shows that it is whole.
    out << YAML::EndSeq << "end" << true;
  });
  if (text.size() > max_state_bytes) {
    throw Error(
        ErrorKind::exhausted,
        fmt::format("the saved protections would take more than {} bytes", max_state_bytes));
  }
  write_atomically(path_, text);
  left_alone_.reset();
}

}  // namespace menger
