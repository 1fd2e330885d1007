#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "menger/base/time.hpp"
#include "menger/graph/error.hpp"
#include "menger/protocols/message.hpp"
#include "menger/protocols/task.hpp"

namespace menger {

/// Names a run throughout the network.
struct RunKey {
  std::string origin;
  std::uint64_t incarnation = 0;  ///< Differs each time the origin starts.
  std::uint64_t number = 0;       ///< Counts from 1.
  /// The origin has one run per slot at a time, so one number per slot tells which have ended.
  std::uint32_t slot = 0;

  auto operator<=>(const RunKey&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// "origin/incarnation/number", as users see it.
std::string to_string(const RunKey& key);

/// What a node needs in order to join a run.
struct Invitation {
  Task task;
  /// A node drops the run this long after joining, should no other end reach it.
  Duration lifetime{};
};

/// The numbers are those of peer.proto.
enum class FrameKind : std::uint8_t {
  data,    ///< Protocol messages; in lock-step, all of one step, maybe none.
  close,   ///< The run is over: vouch that your links stayed as they were, and forget it.
  closed,  ///< The reply, for the sender and all that it closed in turn.
  abort,   ///< The run failed: forget it.
};

/// What one node's runtime sends to a neighbour's. Links must deliver frames in order.
struct Frame {
  RunKey run;
  FrameKind kind = FrameKind::data;
  /// On the first frame of a run over a link.
  std::shared_ptr<const Invitation> invitation;
  std::uint32_t step = 0;                    ///< data
  std::vector<Message> messages;             ///< data
  std::uint64_t messages_sent = 0;           ///< closed
  ErrorKind error = ErrorKind::unavailable;  ///< abort
  std::string reason;                        ///< abort; data: what in it is unknown here
};

}  // namespace menger
