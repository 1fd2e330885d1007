#pragma once

// How many bytes of route updates may await a neighbour's acknowledgement. TCP alone would fill a
// slow link's queue with a table, and the hellos would wait behind it.
//
// As in LEDBAT (RFC 6817), the window follows the delay. It grows while acknowledgements come about
// as soon as the quickest one did, and shrinks when they come later. So a fast link soon takes a
// table at once, however long it is, and a slow one never has much in its queue.

#include <cstddef>
#include <vector>

#include "menger/base/time.hpp"

namespace menger {

class SendWindow {
 public:
  /// How large the next update should be; 0 if it has to wait.
  std::size_t room() const;
  /// `has_more` says that adverts still wait.
  void note_sent(std::size_t bytes, bool has_more, Instant now);
  /// Of so many of the oldest updates.
  void note_acknowledged(std::size_t updates, Instant now);

 private:
  struct Flight {
    std::size_t bytes;
    Instant sent_at;
    bool had_more;
  };

  /// A link of 256 kbit/s sends this in 64 ms.
  std::size_t size_ = 2048;
  std::vector<Flight> flights_;
  std::size_t flying_bytes_ = 0;
  Duration least_delay_ = Duration::max();
};

}  // namespace menger
