#pragma once

// A machine's routes, rules and packet programs, which outlast its daemon. They answer requests as
// Linux does.

#include <functional>
#include <list>

#include "menger/forwarding/kernel.hpp"

namespace menger::test {

/// One life's.
struct CopyPrograms {
  unsigned device = 0;
  Forwarding forwarding;
  CopyWays ways;
};

struct Datagram {
  Prefix from;
  Prefix to;
  bool is_icmp = false;
};

class ModelKernel final : public Kernel {
 public:
  using IsAlive = std::function<bool(const NextHop&)>;

  KernelState list_own() override;
  std::vector<KernelReply> ask(std::span<const KernelRequest> requests) override;
  void watch(Expectation next, bool at_once) override;

  /// The route that a packet takes which comes in by that interface, or by "lo" from this host.
  const FoundRoute* route_for(const Datagram& packet, const std::string& interface,
                              const IsAlive& is_alive) const;
  /// Whoever does this must also tell the daemon.
  void put(const FoundRoute& route);
  void clear();
  std::size_t count_own() const;

  std::map<RouteKey, FoundRoute> routes;
  /// In the order in which they are tried.
  std::vector<KernelRule> rules;
  std::list<CopyPrograms> programs;
  Expectation expected;
  bool refuses_rules = false;
  std::uint64_t requests_served = 0;

  std::function<void()> on_watch = [] {};
  std::function<void()> on_change = [] {};

 private:
  KernelReply serve(KernelRequest::Verb verb, const RouteKey& key, const KernelRoute& route);
  int serve(KernelRequest::Verb verb, const KernelRule& rule);
  const FoundRoute* look_up(std::uint32_t table, const Prefix& address,
                            const IsAlive& is_alive) const;

  /// Of all routes that it has ever had.
  std::set<std::uint8_t, std::greater<>> lengths_;
};

}  // namespace menger::test
