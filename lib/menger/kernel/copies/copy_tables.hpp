#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "menger/forwarding/kernel.hpp"
#include "menger/kernel/copies/packet_programs.hpp"

namespace menger {

/// Keeps the packet programs' maps as a Forwarding wants them.
class CopyTables {
 public:
  using Ways = CopyWays;

  explicit CopyTables(std::shared_ptr<const PacketPrograms> programs,
                      std::vector<Prefix> intake_addresses = {})
      : programs_(std::move(programs)), intake_addresses_(std::move(intake_addresses)) {}

  /// Leaves out what needs a link without a way. With `has_predecessor`, copies of unknown paths go
  /// on to the programs of an earlier life. Returns the links for which the kernel refused
  /// something, and why.
  std::map<LinkHandle, std::string> apply(const Forwarding& wanted, const Ways& ways,
                                          bool has_predecessor);

  // As in CopyPlane.
  void request_echo(LinkHandle link, unsigned device) const;
  std::uint64_t count_echoes(LinkHandle link) const;
  CopyCounts count(CopyLabel label) const;
  DroppedCopies dropped() const;

 private:
  struct Hop {
    std::uint32_t links_crossed = 0;
    CopyWay in;
    CopyWay out;

    bool operator==(const Hop&) const = default;
  };
  using Route = std::vector<std::pair<CopyLabel, CopyWay>>;

  // These return 0 or an errno.
  int add_flow(std::uint64_t epoch);
  int set_hop(CopyLabel label, const Hop& hop);
  int set_route(const Prefix& to, const Route& route);
  void set_echoes(const Ways& ways);
  void set_addresses(const Ways& ways, bool has_predecessor);
  void remove_unwanted(const Forwarding& wanted);

  std::shared_ptr<const PacketPrograms> programs_;
  std::vector<Prefix> intake_addresses_;
  // What the maps hold.
  std::set<std::uint64_t> epochs_;
  std::map<CopyLabel, Hop> hops_;
  std::map<Prefix, Route> routes_;
  std::map<Prefix, bool> addresses_;
  Ways echoed_;
};

}  // namespace menger
