#pragma once

#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>

#include "menger/kernel/netlink.hpp"

namespace menger {

/// Wakes a thread that polls its descriptor.
class Doorbell {
 public:
  /// Throws Error.
  Doorbell() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (descriptor_ < 0) throw kernel_error("make an eventfd", errno);
  }
  Doorbell(const Doorbell&) = delete;
  Doorbell& operator=(const Doorbell&) = delete;
  ~Doorbell() { close(descriptor_); }

  int descriptor() const { return descriptor_; }
  void ring() const { eventfd_write(descriptor_, 1); }
  void clear() const {
    eventfd_t rings = 0;
    eventfd_read(descriptor_, &rings);
  }

 private:
  int descriptor_;
};

}  // namespace menger
