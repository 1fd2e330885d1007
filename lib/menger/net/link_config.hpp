#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/base/flap_damper.hpp"
#include "menger/base/prefix.hpp"
#include "menger/graph/enum_names.hpp"
#include "menger/net/address.hpp"
#include "menger/net/liveness/watch_timers.hpp"
#include "menger/protocols/port.hpp"

namespace menger {

constexpr auto names_of(Direction) {
  return std::to_array<std::string_view>({"both", "out", "in"});
}

/// What carries a link's packets. gRPC gets through HTTP/2 proxies.
enum class Transport : std::uint8_t { tcp, grpc };
constexpr auto names_of(Transport) { return std::to_array<std::string_view>({"tcp", "grpc"}); }

/// Of a node that forwards, and the most that discovery brings any node to.
inline constexpr std::size_t max_watched_links = 1024;

struct LinkConfig {
  Port port;
  /// Where the neighbour listens. Without it this end only accepts.
  std::optional<Address> address;
  std::optional<double> capacity;
  std::vector<std::string> risk_groups;
  Transport transport = Transport::tcp;
  /// For forwarding; see Attachment.
  std::string interface;
  std::vector<Prefix> next_hops;
  /// Its one next hop is then link-local, and serves both families.
  bool is_discovered = false;
  OwnTimers hellos;

  bool operator==(const LinkConfig&) const = default;
};

/// Where to discover neighbours, and on what terms.
struct DiscoveryRule {
  /// Of interfaces' names, as in a shell.
  std::string pattern;
  Cost cost = cost_unit;
  std::optional<double> capacity;
  std::vector<std::string> risk_groups;
  OwnTimers hellos;
};

struct LinkTimers {
  std::chrono::milliseconds hello{1000};
  std::chrono::milliseconds hold{3000};
  std::chrono::milliseconds handshake{5000};
  std::chrono::milliseconds reconnect_min{50};
  std::chrono::milliseconds reconnect_max{1000};
  /// How long searches leave out a link that keeps flapping.
  DampingOptions hold_out{.first_wait = std::chrono::seconds(1),
                          .longest_wait = std::chrono::seconds(16),
                          .forgiven = 2};

  bool operator==(const LinkTimers&) const = default;
};

struct LinkLimits {
  /// Incoming connections that have not yet named their link.
  std::uint32_t handshakes = 64;
  std::uint32_t send_queue_bytes = 16U << 20U;

  bool operator==(const LinkLimits&) const = default;
};

/// All that a node needs in order to reach its neighbours.
struct NetworkConfig {
  Address listen{"127.0.0.1", 7400};
  /// For neighbours that dial with Transport::grpc.
  std::optional<Address> listen_grpc;
  LinkTimers timers;
  LinkLimits limits;
  std::vector<LinkConfig> links;
  /// An interface follows the first that matches it.
  std::vector<DiscoveryRule> discovery;
};

}  // namespace menger
