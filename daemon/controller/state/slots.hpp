#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "menger/graph/error.hpp"

namespace menger {

/// Bounds how many calls of one kind are open at once.
class Slots {
 public:
  Slots(std::uint32_t limit, std::string refusal) : limit_(limit), refusal_(std::move(refusal)) {}

  std::uint32_t taken() const { return taken_; }

 private:
  friend class Slot;

  std::uint32_t limit_;
  std::string refusal_;
  std::atomic<std::uint32_t> taken_ = 0;
};

/// Holds one of the slots for as long as it lives.
class Slot {
 public:
  /// Throws Error, of kind exhausted, if none is free.
  explicit Slot(Slots& slots) : slots_(slots) {
    std::uint32_t taken = slots.taken_;
    do {
      if (taken == slots.limit_) throw Error(ErrorKind::exhausted, slots.refusal_);
    } while (!slots.taken_.compare_exchange_weak(taken, taken + 1));
  }
  Slot(const Slot&) = delete;
  Slot& operator=(const Slot&) = delete;
  ~Slot() { --slots_.taken_; }

 private:
  Slots& slots_;
};

}  // namespace menger
