#include "menger/kernel/interface_counters.hpp"

#include <linux/rtnetlink.h>

#include <algorithm>

namespace menger {

Traffic InterfaceCounters::received_by(unsigned interface) {
  const if_stats_msg question{.ifindex = interface,
                              .filter_mask = IFLA_STATS_FILTER_BIT(IFLA_STATS_LINK_64)};
  rtnl_link_stats64 counters{};
  netlink_.ask({RTM_GETSTATS, 0, question}, [&](const NetlinkMessage& message) {
    // Kernels differ in how many follow those that matter here.
    const Bytes bytes = message.attribute<if_stats_msg>(IFLA_STATS_LINK_64);
    std::copy_n(bytes.begin(), std::min(bytes.size(), sizeof counters),
                reinterpret_cast<std::uint8_t*>(&counters));
  });
  return {counters.rx_packets, counters.rx_bytes};
}

}  // namespace menger
