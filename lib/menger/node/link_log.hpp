#pragma once

#include <map>

#include "menger/links/link_view.hpp"
#include "menger/node/node_host.hpp"

namespace menger {

/// Logs what becomes of the links' forwarding, but not the steps by which a new one gets going.
class LinkLog {
 public:
  /// Both must outlive it.
  LinkLog(const LinkViews& links, NodeHost& host) : links_(links), host_(host) {}

  void handle_change(const LinkChange& change, Instant now);
  void advance(Instant now);
  Instant next_timeout() const { return due_; }

 private:
  struct Logged {
    Problem problem;
    /// Zero once the link has carried traffic.
    Instant silent_until{};
  };

  void log(LogLevel level, const Port& port, std::string_view text) const;

  const LinkViews& links_;
  NodeHost& host_;
  std::map<LinkHandle, Logged> logged_;
  Instant due_ = never;
};

}  // namespace menger
