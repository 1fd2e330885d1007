#pragma once

// Computing without the GIL, while Ctrl-C still works.

#include <pybind11/pybind11.h>

#include <atomic>
#include <functional>
#include <optional>
#include <thread>

#include "menger/graph/stop.hpp"

namespace menger::python {

namespace py = pybind11;

/// A guard for calls that may run Python code. An interpreter that exits ends its daemon threads by
/// unwinding them, which would release our objects without the GIL. So its exit first waits for
/// the calls that hold the GIL, and all others then wait for the end.
struct Visit {
  Visit();
  Visit(const Visit&) = delete;
  Visit& operator=(const Visit&) = delete;
  ~Visit();

  /// For `atexit`.
  static void end_all();
};
inline constexpr py::call_guard<Visit> visiting;

/// Gives up the GIL for as long as it lives.
class Unlocked {
 public:
  explicit Unlocked(std::optional<double> timeout_seconds);
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() { lock(); }

  /// Says to stop once a signal handler has raised an exception, which is then left pending.
  const Stop& stop() const { return stop_; }
  /// Runs `work` with the GIL. Only for the thread that gave it up.
  void call_python(const std::function<void()>& work);
  /// Runs `work` on another thread, for work that waits for threads of its own. Only this one can
  /// run signal handlers, and it would not while it waited there.
  void supervise(const std::function<void()>& work);
  void throw_if_interrupted() const;

 private:
  void lock() noexcept;
  void unlock();
  bool is_interrupted();

  Stop stop_;
  std::thread::id owner_ = std::this_thread::get_id();
  Stop::Clock::time_point last_look_ = Stop::Clock::now();
  std::atomic<bool> interrupted_ = false;
  PyThreadState* state_ = nullptr;
};

/// Returns work(unlocked).
template <typename Work>
auto without_gil(std::optional<double> timeout_seconds, const Work& work) {
  Unlocked unlocked(timeout_seconds);
  auto result = work(unlocked);
  // Work may end without heeding its stop, and Python takes no result beside a pending exception.
  unlocked.throw_if_interrupted();
  return result;
}

}  // namespace menger::python
