#include "server/listen_check.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

/// The errno of binding, or 0.
int try_bind(const addrinfo& place) {
  const int probe = socket(place.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (probe < 0) return errno;
  const int yes = 1;
  setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  const int failure = bind(probe, place.ai_addr, place.ai_addrlen) == 0 ? 0 : errno;
  close(probe);
  return failure;
}

}  // namespace

void check_can_listen(const Address& address, std::string_view purpose) {
  const auto cannot_listen = [&](std::string_view cause) {
    return Error(fmt::format("cannot listen for {} on {}: {}", purpose, to_string(address), cause));
  };
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int unresolved =
      getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  if (unresolved != 0) throw cannot_listen(gai_strerror(unresolved));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> places(found, freeaddrinfo);

  bool usable = false;
  int failure = 0;
  for (; found != nullptr && failure != EADDRINUSE; found = found->ai_next) {
    failure = try_bind(*found);
    usable = usable || failure == 0;
  }
  if (!usable || failure == EADDRINUSE) {
    throw cannot_listen(std::generic_category().message(failure));
  }
}

}  // namespace menger
