#pragma once

// The copies of Policy::duplicate: how they are named on the wire, and counted.

#include <cstdint>
#include <string_view>

namespace menger {

inline constexpr std::uint16_t copy_port = 7403;
/// IPv6, UDP and our own header. Any link of a path may come to use IPv6.
inline constexpr std::uint32_t copy_overhead = 68;
/// The kernel lets a program grow no packet much past this.
inline constexpr std::uint32_t max_copy_bytes = 15'000;

/// Names one direction of one path. Its upper 56 bits are the epoch, which is new with each
/// generation of paths, and within which each end numbers its packets from 1.
using CopyLabel = std::uint64_t;

/// Every node of the path computes the same, so labels need no signalling.
CopyLabel copy_label(std::string_view source, std::string_view target, std::uint64_t generation,
                     std::uint32_t path, bool is_toward_source);

/// Of one path, since the present set of paths was installed.
struct CopyCounts {
  std::uint64_t sent = 0;
  /// Arrived before any other path's copy, and were delivered.
  std::uint64_t first = 0;
  std::uint64_t discarded = 0;
  std::uint64_t missing = 0;

  bool operator==(const CopyCounts&) const = default;
};

struct PathCopies {
  /// Away from the node that reports.
  CopyCounts out;
  CopyCounts back;
};

/// One end's account of a path: what it has sent, and what became of the other end's copies.
struct CopyTally {
  CopyCounts counts;
  /// The other end sends, and nothing arrives.
  bool is_stalled = false;

  bool operator==(const CopyTally&) const = default;
};

/// The two ends' accounts of one path, as one of them knows them.
class CopyLedger {
 public:
  /// Call it at regular times, with the kernel's counts, whose `missing` are the gaps between the
  /// copies that came. Returns whether the other end should be told.
  bool note_own(CopyCounts counts);
  void note_far(const CopyTally& tally) { far_ = tally; }

  const CopyTally& own() const { return own_; }
  PathCopies copies() const;
  bool is_stalled() const { return own_.is_stalled || far_.is_stalled; }
  /// It has stayed so while more was sent, for longer than echoes take to find a link at fault.
  bool is_hopeless() const;

 private:
  CopyTally own_;
  CopyTally far_;
  /// What the other end had sent by the last call, all of which has had time to arrive.
  std::uint64_t due_ = 0;
  int vain_tallies_ = 0;
};

/// What a node has thrown away, since it started.
struct DroppedCopies {
  std::uint64_t truncated = 0;
  std::uint64_t looping = 0;
  /// Of no path that is installed here, or not from that path's neighbour.
  std::uint64_t foreign = 0;
};

}  // namespace menger
