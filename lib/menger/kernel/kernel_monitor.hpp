#pragma once

// Hears the kernel's events, for forwarding, copies and discovery alike. It has a thread of its
// own, so that neither an inspection nor the flood of events from another routing daemon holds up
// the hellos. It inspects whenever an event may concern what is expected, and otherwise sleeps.

#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "menger/kernel/doorbell.hpp"
#include "menger/kernel/host_watch.hpp"
#include "menger/kernel/inspection.hpp"

namespace menger {

class KernelMonitor {
 public:
  /// Whose routes and rules to watch. What its socket does is no news.
  struct Writer {
    KernelMarks marks;
    std::uint32_t port = 0;
  };
  struct News {
    Inspection inspection;
    /// Or their filters.
    bool have_devices_changed = false;
    /// Linux has made their sysctls anew, as it does after a rename or an MTU below IPv6's least.
    std::set<unsigned> reset_interfaces;
  };

  /// Without a writer it watches only interfaces and their addresses. The first news is there when
  /// it returns. Throws Error.
  explicit KernelMonitor(std::optional<Writer> writer);
  ~KernelMonitor() { stop(); }

  /// Stops, and removes what it has put into the kernel.
  void clear();

  /// Call it before the kernel is changed, so that no event about the change goes unheeded.
  void expect(Expectation expected, bool inspects_now);

  /// Whose underlay to inspect.
  void trace(std::set<Egress> ways);

  /// Readable when take() has news.
  int descriptor() const { return to_owner_.descriptor(); }
  std::optional<News> take();

  /// Readable when take_lost_carriers() may have news, which so waits behind no other events.
  int carrier_descriptor() const { return carriers_.descriptor(); }
  std::set<unsigned> take_lost_carriers();

 private:
  void stop();
  void run();
  /// Both return whether an inspection is due.
  bool read_events();
  bool note_route(const NetlinkMessage& event, const FoundRoute& route,
                  const Expectation& expected);
  /// Returns false if it must be tried again.
  bool publish(bool is_due);
  std::shared_ptr<const Expectation> expected();
  std::set<Egress> traced();

  const KernelMarks marks_;
  std::optional<HostWatch> host_;
  Netlink events_;
  Netlink carriers_;
  Doorbell to_monitor_;
  Doorbell to_owner_;
  /// What the events since the last news have told.
  News heard_;
  /// Of the last news, which a look that no event has asked for need not repeat.
  HostView told_host_;
  decltype(Inspection::outlets) told_outlets_;
  Underlay told_underlay_;

  std::mutex mutex_;  // guards the next five
  std::shared_ptr<const Expectation> expected_ = std::make_shared<Expectation>();
  std::set<Egress> traced_;
  std::optional<News> news_;
  bool is_asked_ = false;
  bool is_stopping_ = false;

  std::thread thread_;
};

}  // namespace menger
