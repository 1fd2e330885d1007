#pragma once

// Finds the largest packet that crosses a link one way, by probes, as in RFC 8899. One is under way
// at a time.
//
//   watching     Probes have the size in force. Where that is below the interfaces', a larger one
//                is tried now and then. Several losses in a row, or a larger one's arrival, start...
//   bisecting    ...a search between a size that passes and one that does not.
//   confirming   The size found must pass and the next must fail, in turn and many times.
//
// An MTU is sharp to the byte, and neither a full queue nor a noisy cable is. So they fail the
// confirmation, and nothing changes until that has succeeded.

#include <cstdint>
#include <optional>

namespace menger {

class MtuSearch {
 public:
  /// The smaller MTU of the two interfaces.
  void set_ceiling(std::uint32_t ceiling);
  /// Of the next probe, with its IP header.
  std::uint32_t size() const;
  /// Takes that probe's fate. If it had the size in force and has passed, returns how many such
  /// were lost before it.
  std::optional<std::uint32_t> note(bool has_passed, bool is_congested);
  /// The link has failed, which says nothing of sizes.
  void interrupt();

  /// The next probe should not wait.
  bool is_in_doubt() const { return phase_ != Phase::watching || misses_ != 0; }
  /// What passes, if that is below the ceiling; otherwise 0.
  std::uint32_t limit() const { return limit_; }

 private:
  enum class Phase : std::uint8_t { watching, bisecting, confirming };

  std::uint32_t in_force() const { return limit_ != 0 ? limit_ : ceiling_; }
  std::optional<std::uint32_t> watch(bool has_passed);
  void search(std::uint32_t passing, std::uint32_t failing);
  void bisect(bool has_passed);
  void confirm(bool has_passed);
  void settle(std::uint32_t mtu);

  std::uint32_t ceiling_ = 0;
  std::uint32_t limit_ = 0;
  Phase phase_ = Phase::watching;
  /// In a row, of the size now being tried.
  std::uint32_t misses_ = 0;
  /// Of the size in force, since one last passed.
  std::uint32_t gap_ = 0;
  /// In this phase.
  std::uint32_t steps_ = 0;
  /// So many misses fail a size. It rises with each search that chance has misled.
  std::uint32_t tries_ = 1;
  std::uint32_t passing_ = 0;
  std::uint32_t failing_ = 0;
};

}  // namespace menger
