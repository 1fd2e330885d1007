#pragma once

#include <set>
#include <variant>

#include "menger/base/log_line.hpp"
#include "menger/links/underlay.hpp"
#include "menger/net/discovery/announcement.hpp"
#include "menger/protection/station.hpp"

namespace menger {

/// A link has come up or gone down, or its terms have changed.
struct LinksChanged {};

/// All that a node has to tell of its own accord.
using NodeEvent = std::variant<LogLine, LinksChanged, ProtectionEvent, Verdict>;

/// What runs a Node: mengerd, or the simulator. It never calls the node from within these.
class NodeHost {
 public:
  virtual ~NodeHost() = default;

  virtual Instant now() const = 0;
  /// Asks for a call of Node::advance(), once the events that wait have been handed over.
  virtual void wake() = 0;
  virtual void publish(NodeEvent event) = 0;

  /// Announcements that come by these go to Node::handle_announcement().
  virtual void listen_on(const std::set<unsigned>& interfaces) = 0;
  virtual void announce(unsigned interface, const Announcement& announcement) = 0;
  /// An Inspection follows, and from then on each has their underlay.
  virtual void trace(const std::set<Egress>& ways) = 0;
  /// The answer goes to Node::handle_answer(). Throws Error if there is no controller.
  virtual void ask_controller(const PathQuestion& question) = 0;

  void log(LogLevel level, std::string text) { publish(LogLine{level, std::move(text)}); }
};

}  // namespace menger
