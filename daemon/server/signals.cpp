#include "server/signals.hpp"

namespace menger {

Signals::Signals(std::initializer_list<int> numbers) {
  std::signal(SIGPIPE, SIG_IGN);
  sigemptyset(&set_);
  for (const int number : numbers) sigaddset(&set_, number);
  pthread_sigmask(SIG_BLOCK, &set_, nullptr);
}

int Signals::wait() const {
  int received = 0;
  sigwait(&set_, &received);
  return received;
}

}  // namespace menger
