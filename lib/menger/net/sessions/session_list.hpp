#pragma once

#include <functional>
#include <map>
#include <memory>
#include <unordered_map>
#include <vector>

#include "menger/net/sessions/link_session.hpp"

namespace menger {

/// Decides which links a node has a session for: those of its configuration, and those that
/// discovery finds. Handles count from 0, and one that the owner has heard of is never reused.
class SessionList {
 public:
  /// Gives a discovered link its present terms; nothing if it is not wanted any more.
  using Revision = std::function<std::optional<LinkConfig>(const LinkConfig&)>;

  explicit SessionList(LinkContext& context) : context_(context) {}

  /// As configured, and then as discovered.
  const std::vector<std::unique_ptr<LinkSession>>& all() const { return sessions_; }
  LinkSession& at(LinkHandle link) const { return *by_handle_.at(link); }
  /// Null if it has gone.
  LinkSession* find(LinkHandle link) const;

  void configure(const std::vector<LinkConfig>& links);
  /// Each address that claims a link has a trial of its own, so that a stranger who bears a
  /// neighbour's name is in nobody's way. Throws Error if the node has all the links that it can.
  void try_link(const LinkConfig& link);
  /// The link that a caller asks for, if it is one to discover. Throws Error to turn it away.
  LinkSession* admit(const std::string& host, const Greeting& greeting);
  void revise_discovered(const Revision& revise);
  void forget_failures();
  /// Whether it has been up, and no trial at another address has taken its place.
  bool is_shown(const LinkSession& session) const;

 private:
  /// Of those with its id: one that is up, or else the trial at its address, or one that has been
  /// up.
  LinkSession* find(const LinkConfig& link) const;
  LinkSession* find_trial(const LinkConfig& link) const;
  void make_room(const LinkConfig& link);
  LinkSession* add_discovered(const LinkConfig& link);
  void remove_if(const std::function<bool(LinkSession&)>& is_unwanted);

  LinkContext& context_;
  std::vector<std::unique_ptr<LinkSession>> sessions_;
  std::unordered_map<LinkHandle, LinkSession*> by_handle_;
  std::multimap<std::string, LinkSession*> by_id_;  // of one id, the oldest first
  LinkHandle next_handle_ = 0;
  std::vector<LinkHandle> spare_handles_;  // of trials
};

}  // namespace menger
