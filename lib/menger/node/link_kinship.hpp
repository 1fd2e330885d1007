#pragma once

// Works out what each of a node's links has in common with its others, and tells the sessions. A
// link that is down counts too, so that a failure changes nothing for the rest.

#include <map>
#include <set>

#include "menger/net/sessions/link_set.hpp"
#include "menger/node/node_host.hpp"

namespace menger {

class LinkKinship {
 public:
  /// Both must outlive it.
  LinkKinship(const std::string& name, NodeHost& host) : name_(name), host_(host) {}

  /// A link has come, gone, or been configured anew.
  void note_change();
  void note(Underlay underlay);

  Instant next_timeout() const { return due_; }
  void advance(LinkSet& sessions, bool forwards);

 private:
  const std::string& name_;
  NodeHost& host_;
  std::set<Egress> asked_;
  Underlay underlay_;
  Instant due_{};
  Instant rests_until_{};
};

}  // namespace menger
