#pragma once

// What a daemon must remember of its host beyond its own life: the sysctls that it has changed,
// what is drained, and whether it has left its routes to a successor. There
// is a file only while there is any of that.

#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "menger/forwarding/kernel_state.hpp"
#include "menger/kernel/borrowed_settings.hpp"
#include "menger/links/link_table.hpp"
#include "menger/node/restart.hpp"

namespace menger {

/// What a daemon has left to its successor.
struct LeftRoutes {
  /// When the neighbours stop waiting.
  std::chrono::steady_clock::time_point until;
  KernelMarks marks;
  Handover handover;

  bool is_awaited() const { return std::chrono::steady_clock::now() < until; }
};

struct HostState {
  BorrowedSettings settings;
  Drains drains;
  std::optional<LeftRoutes> left;
};

/// Any thread may use it.
class HostRecord {
 public:
  /// Reads the file beside the state file. One that is not understood is logged, and counts as
  /// empty. While routes are left, a link at the default place leads to the file, since a successor
  /// without `forwarding` has no `state_file` to go by.
  HostRecord(const std::string& state_file, const std::string& default_state_file);
  /// The one that the last life used, as far as the default place tells.
  explicit HostRecord(const std::string& default_state_file);

  const std::string& path() const { return path_; }

  HostState state() const;
  /// Throws Error, and changes nothing, if it cannot be saved.
  void change(const std::function<void(HostState&)>& edit);
  /// Likewise.
  void begin_handover(const Handover& handover, const KernelMarks& marks);

  // These log what they change, and what they cannot.
  void prepare(const BorrowedSettings::Uses& uses);
  /// Restores the sysctls of interfaces that are of no more use.
  void release(const std::vector<unsigned>& interfaces);
  void restore_settings();
  void end_handover();

 private:
  void read();
  void change_or_log(const std::function<void(HostState&)>& edit);

  std::string path_;
  std::string default_path_;
  mutable std::mutex mutex_;
  HostState state_;
};

}  // namespace menger
