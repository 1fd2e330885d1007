#pragma once

#include "menger/kernel/kernel_monitor.hpp"

namespace menger {

/// The one writer of routes and rules, and the monitor that goes with it.
class LinuxKernel final : public Kernel {
 public:
  /// Throws Error, of kind denied if this process may not change routes.
  explicit LinuxKernel(const KernelMarks& marks);

  KernelState list_own() override;
  std::vector<KernelReply> ask(std::span<const KernelRequest> requests) override {
    return socket_.ask(requests);
  }
  void watch(Expectation expected, bool at_once) override {
    monitor_.expect(std::move(expected), at_once);
  }

  KernelMonitor& monitor() { return monitor_; }

 private:
  RouteSocket socket_;
  KernelMonitor monitor_;
};

}  // namespace menger
