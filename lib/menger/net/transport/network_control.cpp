#include "menger/net/transport/network_control.hpp"

#include <linux/pkt_sched.h>
#include <netinet/in.h>
#include <netinet/ip.h>

#include <initializer_list>

namespace menger {

void mark_as_network_control(int descriptor) {
  const int traffic_class = IPTOS_CLASS_CS6;
  setsockopt(descriptor, IPPROTO_IP, IP_TOS, &traffic_class, sizeof traffic_class);
  setsockopt(descriptor, IPPROTO_IPV6, IPV6_TCLASS, &traffic_class, sizeof traffic_class);
  // These come last, since IP_TOS resets the priority. The second takes CAP_NET_ADMIN.
  for (const int priority : {TC_PRIO_INTERACTIVE, TC_PRIO_CONTROL})
    setsockopt(descriptor, SOL_SOCKET, SO_PRIORITY, &priority, sizeof priority);
}

}  // namespace menger
