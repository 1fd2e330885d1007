#pragma once

#include "menger/kernel/netlink.hpp"
#include "menger/links/traffic.hpp"

namespace menger {

class InterfaceCounters {
 public:
  /// Zeros if the interface is gone.
  Traffic received_by(unsigned interface);

 private:
  Netlink netlink_;
};

}  // namespace menger
