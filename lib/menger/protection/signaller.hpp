#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "menger/protection/hop_table.hpp"
#include "menger/protection/protection_host.hpp"

namespace menger {

/// What every node of a protected path does: passes signals along it, keeps its own hop, and tells
/// the host what to forward. Whatever ends at the source is left for it in take_arrivals().
class Signaller {
 public:
  Signaller(std::string name, const ProtectorOptions& options, ProtectionHost& host)
      : name_(std::move(name)), options_(options), host_(host) {}

  void handle_link_up(LinkHandle link, const std::string& id) { links_[id] = link; }
  void handle_link_down(LinkHandle link, const std::string& cause, Instant now);
  void handle_signal(LinkHandle link, Signal signal, Instant now);
  /// At the source: sends a probe, install, refresh or remove down its route.
  void originate(Signal signal, Instant now);

  void advance(Instant now);
  Instant next_timeout() const { return std::min(program_at_, next_expiry_); }

  /// Replies and failures for the source, already applied to its hops.
  std::vector<Signal> take_arrivals() { return std::exchange(arrivals_, {}); }
  const HopTable& table() const { return table_; }

 private:
  /// A signal's place on its path. Links are nothing past the path's ends, or if they are down.
  struct Place {
    bool is_source = false;
    bool is_target = false;
    std::optional<LinkHandle> toward_source;
    std::optional<LinkHandle> toward_target;
    /// In the route, of the link toward the target.
    std::uint32_t index = 0;
  };

  Place locate(const Signal& signal, std::uint32_t index) const;
  void handle_request(const Place& place, Signal signal);
  void handle_reply(const Place& place, Signal signal);
  void check_terms(const Place& place, const Signal& signal) const;
  void install(const Place& place, const Signal& signal);
  void reply(const Place& place, Signal signal, SignalKind kind);
  void fail(const PathKey& key, const std::string& cause, std::optional<LinkHandle> informed);
  void drop(const PathKey& key, const std::string& cause);
  /// If it fails, it is tried again later.
  std::optional<Error> program();
  void program_or_throw();

  std::string name_;
  const ProtectorOptions& options_;
  ProtectionHost& host_;
  std::map<std::string, LinkHandle> links_;
  HopTable table_;
  std::vector<Signal> arrivals_;
  Instant now_{};
  Instant program_at_ = Instant::max();
  Instant next_expiry_ = Instant::max();
};

}  // namespace menger
