#pragma once

// What the machines of a simulation share: virtual time, chance, and the wires between them.

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "menger/base/prefix.hpp"
#include "menger/base/time.hpp"
#include "menger/graph/random.hpp"
#include "menger/graph/topology.hpp"

namespace menger::test {

class Machine;

/// One end of a wire.
struct Plug {
  LinkIndex wire = 0;
  std::uint8_t side = 0;

  Plug far() const { return {wire, static_cast<std::uint8_t>(1 - side)}; }
  /// No two plugs have the same.
  Prefix address(Family family) const;
  static Plug with_address(const Prefix& address);
};

struct Wire {
  /// Its costs and capacity may change.
  Link link;
  /// Wires with the same at one machine are as neighbours on a LAN.
  std::array<unsigned, 2> interfaces{};
  bool has_carrier = true;
  bool is_silent = false;
  /// Its hellos say so, but it delivers all the same.
  bool is_lossy = false;
  bool blocks_copies = false;
  std::uint32_t mtu = 1500;
  /// Its ends have forwarding switched off for these.
  Families dropped;

  bool passes() const { return has_carrier && !is_silent; }
  NodeIndex node(std::uint8_t side) const { return side == 0 ? link.from : link.to; }
};

class World {
 public:
  using Event = std::function<void()>;

  World(const Topology& topology, std::uint64_t seed);
  ~World();

  Instant now() const { return now_; }
  void at(Instant time, Event event);
  /// From 0.1 to 3 ms.
  Duration some_delay() { return Duration(random.between(100, 3000)); }
  /// After some delay; or if the wire passes nothing then, once it does, as TCP would have it.
  void cross(LinkIndex wire, Event event);
  void retransmit(LinkIndex wire);
  void run_until(Instant end);

  Machine& machine_at(Plug plug) const { return *machines[wires[plug.wire].node(plug.side)]; }
  unsigned interface_of(Plug plug) const { return wires[plug.wire].interfaces[plug.side]; }

  Random random;
  std::vector<Wire> wires;
  std::vector<std::unique_ptr<Machine>> machines;
  /// Called whenever a daemon has changed its kernel.
  std::function<void()> on_change;
  /// Called with the bytes of each packet that a daemon sends over a connection.
  std::function<void(std::string_view)> on_packet;

 private:
  struct Due {
    Instant time;
    std::uint64_t order;
    Event event;
  };

  Instant now_{};
  std::uint64_t events_ = 0;
  std::vector<Due> agenda_;                  // a heap
  std::vector<std::vector<Event>> stalled_;  // by wire
};

inline std::string interface_name(unsigned interface) { return "eth" + std::to_string(interface); }

}  // namespace menger::test
