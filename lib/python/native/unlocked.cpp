#include "unlocked.hpp"

#include <unistd.h>

#include <future>

namespace menger::python {
namespace {

/// Each look takes the GIL, which a busy Python thread yields only after 5 ms.
constexpr std::chrono::milliseconds time_between_looks{50};
/// A caller's own callback may never return.
constexpr std::chrono::seconds time_to_leave{1};

// The GIL guards these.
int visitors = 0;
std::optional<std::thread::id> exiting_thread;

void enter() {
  if (exiting_thread && exiting_thread != std::this_thread::get_id()) {
    PyEval_SaveThread();
    while (true) pause();
  }
  ++visitors;
}

}  // namespace

Visit::Visit() { enter(); }
Visit::~Visit() { --visitors; }

void Visit::end_all() {
  exiting_thread = std::this_thread::get_id();
  for (const auto end = Stop::Clock::now() + time_to_leave;
       visitors > 0 && Stop::Clock::now() < end;) {
    const py::gil_scoped_release released;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

Unlocked::Unlocked(std::optional<double> timeout_seconds) {
  stop_.is_cancelled = [this] { return is_interrupted(); };
  if (timeout_seconds) {
    stop_.deadline = last_look_ + std::chrono::duration_cast<Stop::Clock::duration>(
                                      std::chrono::duration<double>(*timeout_seconds));
  }
  unlock();
}

void Unlocked::unlock() {
  --visitors;
  state_ = PyEval_SaveThread();
}

void Unlocked::lock() noexcept {
  try {
    PyEval_RestoreThread(state_);
  } catch (...) {
    // The interpreter is exiting, and ends a daemon thread by unwinding it. That would abort the
    // process at the first destructor, so the thread waits here for the end.
    while (true) pause();
  }
  enter();
}

void Unlocked::call_python(const std::function<void()>& work) {
  lock();
  try {
    work();
  } catch (const std::exception&) {
    unlock();
    throw;
  }
  unlock();
}

void Unlocked::supervise(const std::function<void()>& work) {
  std::future<void> done = std::async(std::launch::async, work);
  while (done.wait_for(time_between_looks) == std::future_status::timeout) is_interrupted();
  done.get();
}

void Unlocked::throw_if_interrupted() const {
  if (interrupted_) stop_.check();
}

bool Unlocked::is_interrupted() {
  if (interrupted_ || std::this_thread::get_id() != owner_) return interrupted_;
  if (Stop::Clock::now() - last_look_ < time_between_looks) return false;
  call_python([this] { interrupted_ = PyErr_CheckSignals() != 0; });
  last_look_ = Stop::Clock::now();
  return interrupted_;
}

}  // namespace menger::python
