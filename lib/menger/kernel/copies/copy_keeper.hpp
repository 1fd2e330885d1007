#pragma once

// Loads the packet programs and keeps their hooks in place, on a thread of its own, since either
// would hold up the hellos. A node that has no copies to carry has no thread, programs or hooks.

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "menger/kernel/copies/copy_hooks.hpp"
#include "menger/kernel/doorbell.hpp"

namespace menger {

class CopyKeeper {
 public:
  /// By index, with whether each has Ethernet headers.
  using Interfaces = std::map<unsigned, bool>;

  struct State {
    /// Null unless they are loaded.
    std::shared_ptr<const PacketPrograms> programs;
    /// Empty unless the programs are loaded and there is an intake.
    std::vector<Prefix> intake_addresses;
    /// The interface whose packets are copied.
    unsigned device = 0;
    /// Why no copies of that outer family come in; empty if they do.
    PerFamily<std::string> problems;

    bool operator==(const State&) const = default;
  };

  /// Clears what earlier lives have left, unless it adopts that.
  CopyKeeper(const KernelMarks& marks, bool adopts);
  /// Removes all hooks, unless it is to leave them.
  ~CopyKeeper();
  void leave() { is_left_ = true; }

  /// With none, all goes.
  void want(const Interfaces& interfaces);
  bool has_predecessor() const { return has_predecessor_; }
  void sweep();
  /// For when a device or a filter has changed.
  void review();

  /// Readable when take() has news.
  int descriptor() const { return to_owner_.descriptor(); }
  /// Returns whether state() has changed.
  bool take();
  /// Nothing until the first attempt is over.
  const std::optional<State>& state() const { return state_; }

 private:
  struct Orders {
    Interfaces interfaces;
    /// Rises whenever all is to go, which outdates whatever was said before.
    std::uint64_t round = 0;
    bool sweeps = false;
    bool stops = false;
  };

  /// What the thread has made, and listens to.
  struct Work {
    State state;
    std::optional<CopyIntake> intake;
  };

  void wake();
  void run();
  void provide(const Interfaces& interfaces, Work& work);

  CopyHooks hooks_;  // the thread's, once there is one
  bool has_predecessor_ = false;
  bool is_left_ = false;
  std::optional<State> state_;
  Doorbell to_keeper_;
  Doorbell to_owner_;

  std::mutex mutex_;  // guards the next two
  Orders orders_;
  std::optional<State> news_;

  std::thread thread_;
};

}  // namespace menger
