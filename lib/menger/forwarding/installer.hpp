#pragma once

// Keeps the kernel as the router and the protector want it. Their wishes go through the two plans
// into the one ForwardingTable, and from there to the kernel.

#include "menger/forwarding/protection_plan.hpp"

namespace menger {

class Installer {
 public:
  /// The references must outlive it. All that an earlier life has left is stale.
  Installer(const KernelMarks& marks, const LinkViews& links, const Interfaces& interfaces,
            Kernel& kernel, CopyPlane& copies);

  void set_routes(const std::map<Prefix, std::optional<PrefixRoute>>& changes);
  void set_protections(Forwarding forwarding);
  /// This host's own packets bear an address from the first of these that has one.
  void set_own_prefixes(const std::vector<Prefix>& prefixes);
  void handle_change(const LinkChange& change);
  /// For each Inspection, once the links have their outlets from it.
  void note(const Meddling& meddling);
  void note_copy_news() { must_plan_ = true; }

  /// Removes the stale routes to prefixes, but for those over these interfaces.
  void sweep_routes(const std::set<unsigned>& kept);
  void sweep_all();

  /// Does a bounded amount of work. Returns whether the kernel holds all that is wanted, but for
  /// the faults.
  bool write(Instant now);
  Instant next_timeout() const;
  /// For when no neighbour listens for hellos.
  void write_all();
  // Nothing may follow these two.
  void clear();
  /// What it forwards now is to outlast this process, for a later life to adopt.
  void leave();

  std::vector<ForwardingFault> faults() const;
  /// Prefixes that have only the routes of an earlier life.
  std::size_t count_stale_prefixes() const;
  /// Why the kernel has refused one of the routes to the prefix.
  Problem refusal_of(const Prefix& prefix) const;
  /// For the log: what someone else had undone, and has been put back.
  std::vector<std::string> take_repairs();

 private:
  PlanSetting setting() const;
  void plan();
  void supersede(const KernelState& state);
  void watch(bool at_once);

  KernelMarks marks_;
  const LinkViews& links_;
  const Interfaces& interfaces_;
  Kernel& kernel_;
  CopyPlane& copies_;
  ForwardingTable table_;
  PrefixPlan prefixes_{table_, marks_, links_};
  /// Past the tables of the links of an earlier life.
  std::uint32_t first_table_;
  Forwarding protections_;
  std::set<Prefix> protected_;
  bool must_plan_ = true;
  bool is_leaving_ = false;
};

}  // namespace menger
