#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "menger/graph/random.hpp"
#include "menger/net/link_config.hpp"
#include "menger/net/transport/channel.hpp"
#include "menger/net/wire/codec.hpp"
#include "menger/runtime/node_runtime.hpp"

namespace menger {

/// The node that links work for. Reasons may quote a neighbour's text as it came.
class LinkOwner {
 public:
  virtual ~LinkOwner() = default;

  virtual Instant now() const = 0;
  /// Asks for a call of LinkSet::advance() no later than this.
  virtual void wake_at(Instant time) = 0;

  virtual void handle_link_up(LinkHandle link, const Port& port) = 0;
  virtual void handle_link_down(LinkHandle link, const Port& port, const std::string& reason) = 0;
  /// The neighbour on a link that is down for its planned restart is not to be waited for.
  virtual void handle_shut_out(LinkHandle link, const std::string& reason) = 0;
  /// The costs, the capacity or the kin of a link have changed, and it has stayed up.
  virtual void handle_link_change(LinkHandle link, const Port& port) = 0;
  virtual void handle_frame(LinkHandle link, Frame frame) = 0;
  /// Any other packet of a link that is up.
  virtual void handle_packet(LinkHandle link, Packet&& packet) = 0;
  /// The link is known to work, but a full queue may hold up its connection.
  virtual bool is_congested(LinkHandle /*link*/) const { return false; }
  /// For a caller at `host` that asks for a link which is not configured: that link, if it is one
  /// to discover.
  virtual std::optional<LinkConfig> admit(std::string_view host, const Greeting& greeting) = 0;
  /// The neighbour on the link with this id runs, but speaks another version of the protocol.
  virtual void handle_other_version(const std::string& link) = 0;
  /// An attempt to connect, by either end, came to nothing. It may well repeat.
  virtual void handle_failed_attempt(const std::string& text) = 0;
};

/// What all links of a node share.
struct LinkContext {
  LinkOwner& owner;
  Dialler& dialler;
  std::string name;
  std::uint64_t incarnation;
  LinkTimers timers;
  LinkLimits limits;
  Random random{incarnation};
  Codec codec;
  /// Whether a link is up to another daemon of the greeting's name.
  std::function<bool(const Greeting&)> knows_namesake;
  /// How often the node's own certificate has changed.
  std::uint32_t renewals = 0;

  /// Tells a caller why, and closes its connection.
  void refuse(std::unique_ptr<Channel> channel, const Refusal& refusal) {
    channel->send(codec.encode(refusal));
    channel->flush();
  }
};

}  // namespace menger
