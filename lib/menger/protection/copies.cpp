#include "menger/protection/copies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace menger {
namespace {

/// Fewer in a row may be ordinary loss.
constexpr std::uint64_t least_stall = 5;
constexpr int most_vain_tallies = 4;

std::uint64_t fnv1a(std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<std::uint8_t>(byte)) * 0x100000001B3;
  return hash;
}

std::uint64_t arrivals(const CopyCounts& counts) { return counts.first + counts.discarded; }

}  // namespace

CopyLabel copy_label(std::string_view source, std::string_view target, std::uint64_t generation,
                     std::uint32_t path, bool is_toward_source) {
  const std::uint64_t epoch = fnv1a(fmt::format("{}\n{}\n{}", source, target, generation));
  return epoch << 8U | (is_toward_source ? 0x80U : 0U) | path;
}

bool CopyLedger::note_own(CopyCounts counts) {
  const std::uint64_t due = std::exchange(due_, far_.counts.sent);
  const std::uint64_t highest_seen = arrivals(counts) + counts.missing;
  const std::uint64_t overdue = due - std::min(due, highest_seen);
  counts.missing = std::max(own_.counts.missing, counts.missing + overdue);
  const CopyTally tally{counts,
                        overdue >= least_stall && arrivals(counts) == arrivals(own_.counts)};
  const CopyTally before = std::exchange(own_, tally);
  const bool is_in_vain =
      (own_.is_stalled && due_ > due) || (far_.is_stalled && counts.sent > before.counts.sent);
  vain_tallies_ = is_stalled() ? vain_tallies_ + (is_in_vain ? 1 : 0) : 0;
  return before != tally;
}

bool CopyLedger::is_hopeless() const { return vain_tallies_ >= most_vain_tallies; }

PathCopies CopyLedger::copies() const {
  PathCopies copies{far_.counts, own_.counts};
  std::swap(copies.out.sent, copies.back.sent);
  return copies;
}

}  // namespace menger
