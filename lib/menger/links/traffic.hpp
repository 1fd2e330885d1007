#pragma once

#include <cstdint>

namespace menger {

/// An interface's totals, for one direction.
struct Traffic {
  std::uint64_t packets = 0;
  std::uint64_t bytes = 0;
};

/// Whether large packets have come in between. Acknowledgements and a LAN's chatter fill no queue.
inline bool is_bulk(const Traffic& before, const Traffic& after) {
  constexpr std::uint64_t least_mean_bytes = 512;
  return after.packets > before.packets &&
         after.bytes - before.bytes >= (after.packets - before.packets) * least_mean_bytes;
}

}  // namespace menger
