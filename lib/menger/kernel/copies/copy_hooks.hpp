#pragma once

// Where the packet programs hang in the kernel: a veth pair, the intake that brings copies to it,
// and a filter on each link that has a place for one. The filter is a short cut. It also keeps the
// operator's own filters from meeting a packet twice, as a copy and then as itself.
//
// Each life of the daemon has a number and hooks of its own. A successor cannot reach the maps of
// the last life without CAP_SYS_ADMIN, so both sets work side by side until it removes the old.

#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "menger/forwarding/kernel_state.hpp"
#include "menger/kernel/copies/copy_intake.hpp"
#include "menger/kernel/copies/packet_programs.hpp"
#include "menger/kernel/netlink.hpp"

namespace menger {

/// Its changes can take tens of milliseconds.
class CopyHooks {
 public:
  /// Looks for what earlier lives have left.
  explicit CopyHooks(const KernelMarks& marks);

  bool has_inherited() const { return !inherited_lives_.empty(); }

  /// Makes whatever is missing, and returns the index of the interface whose packets are copied.
  /// Throws Error.
  unsigned raise_device(const PacketPrograms& programs);
  /// Throws Error.
  CopyIntake make_intake() const { return {device_name(life_), protocol_, life_}; }
  /// Does nothing to an interface that has no place for the filter.
  void offer_filter(const PacketPrograms& programs, unsigned interface, bool has_ethernet);

  void remove_own();
  void remove_inherited();

 private:
  enum class Hook : std::uint8_t { ingress, egress };

  std::string device_name(std::uint32_t life) const;
  void add_veth(const std::string& name, const std::string& peer);
  /// Returns 0 or an errno.
  int attach(int program, unsigned interface, Hook hook);
  /// Those that have a filter there. Its handle is its life.
  std::set<std::uint32_t> lives_at(unsigned interface, Hook hook);
  void close_bare_filter(unsigned interface);
  void remove(const std::set<std::uint32_t>& lives);

  const std::uint8_t protocol_;
  /// Past those that `tc` chooses, so that an operator's filters act on copies first.
  const std::uint32_t priority_;
  Netlink netlink_;
  std::set<std::uint32_t> inherited_lives_;
  std::uint32_t life_ = 1;
  /// Descriptors of the filters on interfaces without a qdisc. They end with the process.
  std::map<unsigned, int> bare_filters_;
};

}  // namespace menger
