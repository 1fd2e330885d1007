#pragma once

// A node's means of forwarding on this machine, and the sysctls that they need. It lives on the
// node's thread.

#include <asio/thread_pool.hpp>
#include <functional>

#include "menger/kernel/copies/linux_copies.hpp"
#include "menger/kernel/interface_counters.hpp"
#include "menger/kernel/linux_kernel.hpp"
#include "menger/net/liveness/fast_hellos.hpp"
#include "menger/node/node.hpp"
#include "node/config.hpp"
#include "node/forwarding/host_record.hpp"

namespace menger {

class LinuxPlane {
 public:
  /// The references must outlive it. Throws Error, saying what is missing, if this machine or
  /// process cannot forward.
  LinuxPlane(asio::io_context& io, const NodeConfig& config, HostRecord& record,
             std::function<Instant()> clock, std::function<void()> wake);
  /// Restores the sysctls, unless it is to leave them.
  ~LinuxPlane();

  DataPlane means() { return {kernel_, copies_, hellos_}; }
  const Legacy& legacy() const { return legacy_; }
  const KernelMarks& marks() const { return marks_; }
  KernelMonitor& monitor() { return kernel_.monitor(); }
  CopyKeeper& copy_keeper() { return copies_.keeper(); }

  /// Sets the sysctls of the interfaces that the node has begun to use, or that have lost them, and
  /// restores those of any that it uses no more.
  void prepare(Node& node, const std::set<unsigned>& reset = {});
  /// For when no daemon will be there for a while.
  void leave(Node& node);
  /// The result is for another thread, where it reads the sysctls.
  std::function<RoutesReport()> route_check(Node& node) const;

 private:
  void prepare(const Interface& interface, InterfaceUse use);
  /// Hands over all at once, since the record is saved each time.
  void put_off(std::vector<unsigned> released = {});

  HostRecord& record_;
  const KernelMarks marks_;
  const Legacy legacy_;
  LinuxKernel kernel_;
  InterfaceCounters counters_;
  FastHellos hellos_;
  LinuxCopies copies_;
  std::map<unsigned, std::set<InterfaceUse>> prepared_;
  /// Those of them that must be prepared again.
  std::set<unsigned> reset_;
  BorrowedSettings::Uses unprepared_;
  /// For what may wait for the disk.
  std::optional<asio::thread_pool> worker_;
  bool is_left_ = false;
};

}  // namespace menger
