#pragma once

// Keeps a controller told of this node's links: all of them on connecting, and again after each
// change. It has a thread of its own and holds only the newest list, so a controller that is slow
// or absent costs the node neither time nor memory.

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "menger/net/link_status.hpp"
#include "server/security.hpp"

namespace menger {

class LinkReporter {
 public:
  /// Starts dialling. Of `timers` it uses the handshake time and the pauses before reconnecting.
  LinkReporter(const Address& controller, const Gate& gate, const LinkTimers& timers,
               std::string name, std::uint64_t incarnation, std::vector<LinkStatus> links);
  /// Ends the stream, which withdraws the links, without waiting for the controller.
  ~LinkReporter();

  /// Returns at once. Replaces any list that has not been sent yet.
  void publish(std::vector<LinkStatus> links);

 private:
  class Worker;
  std::unique_ptr<Worker> worker_;
};

}  // namespace menger
