#include "node/forwarding/leftovers.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "menger/forwarding/forwarding_table.hpp"
#include "menger/kernel/copies/copy_hooks.hpp"
#include "menger/kernel/linux_kernel.hpp"
#include "node/forwarding/host_record.hpp"
#include "server/listen_check.hpp"
#include "server/log.hpp"

namespace menger {
namespace {

/// The configuration's own, unless the last life has left its routes under another.
std::unique_ptr<HostRecord> last_record(const std::string& config_path, const NodeConfig& config) {
  const std::string usual = default_state_file(config_path);
  auto record = std::make_unique<HostRecord>(usual);
  if (!config.forwarding) return record;
  const std::string& own = config.forwarding->state_file;
  return record->state().left || own == usual ? std::move(record)
                                              : std::make_unique<HostRecord>(own, usual);
}

void expect_no_daemon(const NodeConfig& config) {
  try {
    check_can_listen(config.network.listen, "neighbours");
  } catch (const Error& error) {
    if (std::string_view(error.what()).find("in use") != std::string_view::npos)
      throw Error(ErrorKind::not_met,
                  fmt::format("the daemon seems to be running: {}", error.what()));
  }
}

void clear(HostRecord& record, const KernelMarks& marks) {
  LinuxKernel kernel(marks);
  ForwardingTable table(marks, kernel.list_own());
  table.drop_all();
  while (!table.is_written()) table.write(kernel, {});
  CopyHooks(marks).remove_inherited();
  kernel.monitor().clear();
  record.restore_settings();
  record.end_handover();
}

}  // namespace

void clear_unadoptable(const std::string& config_path, const NodeConfig& config) {
  const auto record = last_record(config_path, config);
  const std::optional<LeftRoutes> left = record->state().left;
  std::error_code differs;
  if (!left || (config.forwarding && config.forwarding->marks.can_adopt(left->marks) &&
                std::filesystem::equivalent(record->path(), config.forwarding->state_file + ".host",
                                            differs)))
    return;
  expect_no_daemon(config);
  write_log(LogLevel::warning, "removing the last run's routes, since 'forwarding' has changed");
  clear(*record, left->marks);
}

void clear_host(const std::string& config_path, bool unless_awaited) {
  NodeConfig config;
  try {
    config = read_node_config(config_path);
  } catch (const Error& error) {
    write_log(LogLevel::warning, fmt::format("{}; going by the default settings", error.what()));
    config.forwarding.emplace().state_file = default_state_file(config_path);
  }
  const auto record = last_record(config_path, config);
  const std::optional<LeftRoutes> left = record->state().left;
  if (!left && !config.forwarding) return;
  expect_no_daemon(config);
  if (unless_awaited && left && left->is_awaited()) {
    return write_log(LogLevel::warning,
                     "the routes stay for now, since the neighbours still send by them; "
                     "'mengerd --clear' removes them at once");
  }
  clear(*record, left ? left->marks : config.forwarding->marks);
}

}  // namespace menger
