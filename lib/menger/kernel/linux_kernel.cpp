#include "menger/kernel/linux_kernel.hpp"

#include <cerrno>

namespace menger {

LinuxKernel::LinuxKernel(const KernelMarks& marks)
    : socket_(marks), monitor_(KernelMonitor::Writer{marks, socket_.port()}) {
  // The kernel checks the right before it looks for the route, so this changes nothing.
  const KernelRequest probe{KernelRequest::Verb::remove,
                            RouteKey{marks.first_table, parse_prefix("0.0.0.0/32")}};
  if (socket_.ask({&probe, 1}).front().error == EPERM)
    throw Error(ErrorKind::denied, "mengerd lacks CAP_NET_ADMIN, which changing routes takes");
}

KernelState LinuxKernel::list_own() {
  KernelState own;
  for (const KernelRule& rule : socket_.list_rules().own) {
    // A life that was killed while it moved a rule has left the twin.
    const KernelRequest removal{KernelRequest::Verb::remove, rule};
    if (!own.rules.insert(rule).second) socket_.ask({&removal, 1});
  }
  for (const Family family : both_families) {
    for (FoundRoute& found : socket_.list_own_routes(family))
      own.routes[found.key] = std::move(found.route);
  }
  return own;
}

}  // namespace menger
