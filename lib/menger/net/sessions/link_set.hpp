#pragma once

// All links of one node, and the incoming connections that have not yet named theirs. It has no
// socket, clock or thread: channels and the owner bring those.

#include <list>
#include <memory>
#include <vector>

#include "menger/net/sessions/session_list.hpp"

namespace menger {

class LinkSet {
 public:
  /// Dialling starts with the first advance().
  LinkSet(LinkOwner& owner, Dialler& dialler, std::string name, std::uint64_t incarnation,
          const NetworkConfig& config);
  ~LinkSet();

  /// Replaces the configured links. Those that are as they were, but for cost, capacity and risk
  /// groups, stay up, unless the dialler's TLS no longer accepts the neighbour.
  void reconfigure(const std::vector<LinkConfig>& links);

  /// Follows a hint of discovery. The link shows nowhere until it has been up.
  void try_link(const LinkConfig& link) { sessions_.try_link(link); }
  void revise_discovered(const SessionList::Revision& revise) {
    sessions_.revise_discovered(revise);
  }

  void set_kin(LinkHandle link, const Kin& kin);

  void handle_accepted(std::unique_ptr<Channel> channel);

  /// Queues a frame, or drops it if the link is not up. Throws Error if it is too large.
  void send(LinkHandle link, const Frame& frame);
  /// The same for a packet that belongs to no run.
  void send_packet(LinkHandle link, const Packet& packet);
  /// Writes what was queued, in one piece per link.
  void flush();

  /// Acts on timers that are due, and returns when the next is. Visits every link.
  Instant advance();

  /// Takes a link down that is known to be dead before its hold time is over.
  void drop(LinkHandle link, const std::string& reason);

  const LinkConfig& config(LinkHandle link) const { return sessions_.at(link).config(); }
  /// Until when searches should leave out a link that is up, because it keeps flapping.
  Instant held_out_until(LinkHandle link) const { return sessions_.at(link).held_out_until(); }
  std::vector<LinkStatus> status() const;

 private:
  class Caller;

  Instant review_certificates();
  void route(Caller& caller, const Greeting& greeting);
  void reject(Caller& caller, const std::string& reason);
  void turn_away(Caller& caller, const Greeting& greeting, const std::string& reason);
  void dismiss(Caller& caller, const std::string& reason);
  std::unique_ptr<Channel> release(Caller& caller);

  LinkContext context_;
  SessionList sessions_{context_};
  std::list<Caller> callers_;  // oldest first
  std::vector<LinkHandle> unflushed_;
  std::string certificate_;  // our own
};

}  // namespace menger
