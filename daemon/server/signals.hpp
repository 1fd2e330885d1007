#pragma once

#include <csignal>
#include <initializer_list>

namespace menger {

/// Holds signals back until wait() takes them, and ignores SIGPIPE. Threads inherit that, so this
/// must be made before the first of them.
class Signals {
 public:
  Signals(std::initializer_list<int> numbers);

  int wait() const;

 private:
  sigset_t set_{};
};

}  // namespace menger
