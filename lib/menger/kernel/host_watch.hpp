#pragma once

// Adds to each inspection what the host has of its own, and keeps the StrangerMarks. It lives on
// the monitor's thread.

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "menger/kernel/stranger_marks.hpp"

namespace menger {

class HostWatch {
 public:
  using Clock = std::chrono::steady_clock;

  explicit HostWatch(const KernelMarks& marks) : marks_(marks), socket_(marks), strangers_(marks) {}

  // Each takes an event, and returns whether an inspection is due.
  bool note_route(const FoundRoute& foreign);
  bool note_neighbour(const NetlinkMessage& event);
  bool note_lost_next_hop(const NetlinkMessage& event);
  bool note_tables() { return strangers_.take_meddling(); }
  void note_rule() { rules_.reset(); }
  /// Routes over the interface may have gone. Returns whether any of interest were.
  bool doubt(unsigned interface);
  int table_descriptor() const { return strangers_.descriptor(); }

  /// Throws Error if the kernel will not tell.
  void complete(Inspection& inspection, const Expectation& expected);
  /// When to inspect even if nothing happens.
  std::optional<Clock::time_point> next_look() const;

  /// Removes the marks.
  void clear() { strangers_.remove(); }

 private:
  void read_routes();
  /// Also notes which gateways are neighbours.
  StrangerMarks::Wanted find_neighbours(const Inspection& inspection);
  void add_other_addresses(const std::map<unsigned, std::set<MacAddress>>& macs,
                           const std::function<std::optional<MacAddress>(const NextHop&)>& mac_of);

  KernelMarks marks_;
  RouteSocket socket_;
  StrangerMarks strangers_;
  Surroundings around_;
  std::set<Prefix> flooded_ends_;
  /// Those of interest. Linux drops some without a word, so they are read anew, never patched.
  std::vector<FoundRoute> routes_;
  bool are_routes_outdated_ = false;
  Clock::time_point next_reading_;
  Clock::time_point first_expiry_ = Clock::time_point::max();
  std::optional<RuleListing> rules_;
  /// By interface and next hop. They outlast the kernel's entries.
  std::map<NextHop, std::optional<MacAddress>> neighbours_;
  /// Linux tells of no change to WireGuard's peers, nor that it has cleared `force_forwarding`.
  std::optional<Clock::time_point> next_poll_;
};

}  // namespace menger
