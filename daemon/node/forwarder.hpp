#pragma once

// Gives a Protector its world: the kernel, fast hellos, carrier events and the node's links. It
// lives on the node's thread.

#include <functional>
#include <map>
#include <optional>
#include <variant>
#include <vector>

#include "config.hpp"
#include "event_feed.hpp"
#include "menger/kernel/data_plane.hpp"
#include "menger/net/link_set.hpp"
#include "menger/net/readiness.hpp"
#include "menger/net/udp.hpp"
#include "menger/protection/protector.hpp"

namespace menger {

class Forwarder final : private ProtectionHost {
 public:
  /// All must outlive it.
  struct Surroundings {
    asio::io_context& io;
    NodeRuntime& runtime;
    LinkSet& links;
    const LinkOwner& clock;
    EventFeed& feed;
    /// Asks for a call of advance() in this turn of the event loop or the next.
    std::function<void()> wake;
  };
  using Done = std::function<void(std::optional<Error>)>;

  /// Throws Error, saying what is missing, if this machine or process cannot forward.
  Forwarder(const NodeConfig& config, Surroundings surroundings);
  ~Forwarder() override;

  void handle_link_up(LinkHandle link, const LinkConfig& config);
  void handle_link_down(LinkHandle link, const std::string& reason);
  void handle_offer(LinkHandle link, const WatchOffer& offer);
  void handle_signal(LinkHandle link, Signal signal) {
    protector_.handle_signal(link, std::move(signal), now());
  }
  bool handle_completion(Completion& completion) {
    return protector_.handle_completion(completion, now());
  }
  /// Returns when it is next due.
  Instant advance();

  /// As in Protector. Without `done`, it keeps trying from the start.
  void protect(const Protection& protection, Done done);
  void unprotect(const std::string& target, Done done);
  std::vector<ProtectionStatus> statuses() const { return protector_.statuses(); }

 private:
  struct Outgoing {
    LinkHandle link;
    std::variant<Signal, WatchOffer> packet;
  };

  void send(LinkHandle link, const Signal& signal) override;
  std::optional<Error> program(const Forwarding& forwarding) override;
  QueryId search(Task task, Instant deadline) override;
  void report(const ProtectionEvent& event) override;
  void complete(const std::string& target, std::optional<Error> error) override;

  Instant now() const { return around_.clock.now(); }
  void handle_silence(LinkHandle link, const WatchOffer& renewal, const std::string& reason);
  void read_datagrams();
  void read_kernel_events();
  void note_kernel_outcome(const std::optional<Error>& error);
  void flush();

  Surroundings around_;
  DataPlane data_plane_;
  UdpSocket socket_;
  LinkWatch watch_;
  Codec codec_;
  Protector protector_;
  std::map<LinkHandle, Port> ports_;
  /// Sending can take a link down, which must not happen in the middle of the protector's work.
  std::vector<Outgoing> outgoing_;
  std::multimap<std::string, Done> waiters_;  // by target
  Instant repair_at_ = never;
  RepeatFilter failures_;
  Readiness datagrams_;
  Readiness kernel_events_;
};

}  // namespace menger
